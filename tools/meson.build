subdir('cli')
subdir('handset')
subdir('page')

commands_library = static_library(
  'commands',
  'call.cc',
  'check.cc',
  'ctl.cc',
  'explain.cc',
  'parse.cc',
  'run.cc',
  dpdk.found() ? 'replay.cc' : [],
  link_with: [handset_library, page_library],
  dependencies: cli,
  override_options: as_one_unit,
)

bluelight = executable(
  'bluelight',
  'main.cc',
  link_with: commands_library,
  cpp_args: version_flag,
  dependencies: [cli, dependency('CLI11')],
  install: true,
)
