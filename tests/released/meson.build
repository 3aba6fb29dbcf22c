released_library = static_library(
  'test-released',
  'scenes.cc',
  'upgrade_test.cc',
  cpp_args: '-DBLUELIGHT_RELEASED="@0@"'.format(meson.current_source_dir()),
  dependencies: support,
  override_options: quick,
)
record_library = static_library(
  'record-release',
  'record.cc',
  'scenes.cc',
  dependencies: support,
  override_options: quick,
  build_by_default: false,
)
