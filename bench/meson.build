wanted = get_option('benchmarks')
google_benchmark = dependency('benchmark', required: wanted, disabler: true)
sofia = dependency('sofia-sip-ua', required: wanted, disabler: true, include_type: 'system')
osip = dependency('libosip2', required: wanted, disabler: true, include_type: 'system')
libre = dependency('libre', required: wanted, disabler: true, include_type: 'system')

corpus_library = static_library(
  'corpus',
  'corpus.cc',
  cpp_args: '-DBLUELIGHT_SAMPLES="@0@"'.format(meson.current_source_dir() / 'messages'),
  include_directories: project_root,
  dependencies: abseil,
)
corpus = declare_dependency(link_with: corpus_library)

executable(
  'parser_bench',
  'parser_bench.cc',
  'peers/libre.cc',
  'peers/osip.cc',
  'peers/sofia.cc',
  dependencies: [parser, corpus, google_benchmark, sofia, osip, libre],
)

executable(
  'memory_bench',
  'memory_bench.cc',
  'subscribers.cc',
  dependencies: [rules, corpus, google_benchmark],
)

if dpdk.found()
  # Sofia-SIP runs here too, so that the ratio to it can come from one process.
  executable(
    'pipeline_bench',
    'call_script.cc',
    'peers/sofia.cc',
    'pipeline_bench.cc',
    'ring_rig.cc',
    dependencies: [dataplane, corpus, google_benchmark, sofia],
  )
endif
