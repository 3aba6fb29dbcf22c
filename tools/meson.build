cli_library = static_library(
  'cli',
  'cli/input.cc',
  'cli/line_diff.cc',
  'cli/offline_source.cc',
  'cli/output.cc',
  dependencies: [dataplane, dependency('nlohmann_json')],
  override_options: as_one_unit,
)
cli = declare_dependency(link_with: cli_library, dependencies: dataplane)

commands_library = static_library(
  'commands',
  'check.cc',
  'ctl.cc',
  'explain.cc',
  'parse.cc',
  'run.cc',
  dpdk.found() ? 'replay.cc' : [],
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
