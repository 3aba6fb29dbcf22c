cli_library = static_library(
  'cli',
  'input.cc',
  'line_diff.cc',
  'offline_source.cc',
  'output.cc',
  dependencies: [dataplane, dependency('nlohmann_json')],
  override_options: as_one_unit,
)
cli = declare_dependency(link_with: cli_library, dependencies: dataplane)
