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

subdir('peers')

executable(
  'parser_bench',
  'c_interface.cc',
  'parser_bench.cc',
  'rewrite.cc',
  other_peers,
  link_whole: sofia_library,
  # Not `parser`, whose static copy of the C interface would stand in for the shared library's.
  link_with: parser_library,
  include_directories: project_root,
  dependencies: [installed['bluelight-parser'], corpus, google_benchmark, sofia, osip, libre],
)

executable(
  'memory_bench',
  'memory_bench.cc',
  'subscribers.cc',
  dependencies: [rules, corpus, google_benchmark],
  override_options: as_one_unit,
)

executable(
  'location_bench',
  'location_bench.cc',
  link_whole: sofia_library,
  dependencies: [rules, corpus, google_benchmark, sofia],
)

executable('limits_bench', 'limits_bench.cc', dependencies: [dataplane, google_benchmark])

if dpdk.found()
  rig_library = static_library(
    'rig',
    'call_script.cc',
    'ring_rig.cc',
    dependencies: [dataplane, corpus, google_benchmark],
    override_options: as_one_unit,
  )
  rig = declare_dependency(link_with: rig_library, dependencies: [dataplane, corpus])

  executable(
    'pipeline_bench',
    'pipeline_bench.cc',
    link_whole: sofia_library,
    dependencies: [rig, google_benchmark, sofia],
  )
  executable('instruction_count', 'instruction_count.cc', dependencies: [rig, highway])

  # load/ has no meson.build, as its build folder would have the program's name.
  # A library of its own, so that DPDK's compiler flags reach no other file.
  port_wire = static_library('port-wire', 'load/port_wire.cc', dependencies: [dataplane, dpdk])
  executable(
    'load',
    'load/generator.cc',
    'load/main.cc',
    'load/sockets_wire.cc',
    'load/stencil.cc',
    'load/stream_clients.cc',
    link_with: port_wire,
    dependencies: [rig, dependency('absl_flags'), dependency('absl_flags_parse')],
    override_options: as_one_unit,
  )
endif
