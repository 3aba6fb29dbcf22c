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

parts = [
  static_library(
    'handset',
    'handset/alternative.cc',
    'handset/contents.cc',
    'handset/digest_client.cc',
    'handset/profile.cc',
    'handset/proxy_link.cc',
    'handset/registration.cc',
    'handset/session.cc',
    'handset/user_agent.cc',
    dependencies: cli,
    override_options: as_one_unit,
  ),
  static_library(
    'page',
    'page/clauses.cc',
    'page/map.cc',
    'page/page.cc',
    'page/tracing.cc',
    dependencies: cli,
    override_options: as_one_unit,
  ),
]

commands_library = static_library(
  'commands',
  'call.cc',
  'check.cc',
  'ctl.cc',
  'explain.cc',
  'parse.cc',
  'run.cc',
  dpdk.found() ? 'replay.cc' : [],
  link_with: parts,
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
