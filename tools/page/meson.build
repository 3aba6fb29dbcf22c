page_library = static_library(
  'page',
  'clauses.cc',
  'map.cc',
  'page.cc',
  'tracing.cc',
  dependencies: cli,
  override_options: as_one_unit,
)
