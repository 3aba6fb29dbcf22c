cli_library = static_library(
  'cli',
  'cli/input.cc',
  'cli/line_diff.cc',
  'cli/offline_source.cc',
  'cli/output.cc',
  dependencies: [dataplane, dependency('nlohmann_json')],
)
cli = declare_dependency(link_with: cli_library, dependencies: dataplane)

bluelight = executable(
  'bluelight',
  'check.cc',
  'explain.cc',
  'main.cc',
  'parse.cc',
  'run.cc',
  dpdk.found() ? 'replay.cc' : [],
  cpp_args: '-DBLUELIGHT_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [cli, dependency('CLI11')],
  install: true,
)
