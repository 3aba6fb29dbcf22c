# fuzz/build.sh builds the targets. This lets an editor and clang-tidy know how to read them.
static_library(
  'fuzz-targets',
  'api_fuzzer.cc',
  'body_fuzzer.cc',
  'capture_fuzzer.cc',
  'config_fuzzer.cc',
  'cpu_targets.cc',
  'engine_fuzzer.cc',
  'entry.cc',
  'frames_fuzzer.cc',
  'large_blocks.cc',
  'message_fuzzer.cc',
  'step_mutator.cc',
  'stream_fuzzer.cc',
  'uri_fuzzer.cc',
  dependencies: [rules, highway],
  build_by_default: false,
)
