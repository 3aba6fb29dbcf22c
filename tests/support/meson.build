support_library = static_library(
  'test-support',
  'compressed.cc',
  'configs.cc',
  'lab.cc',
  'located.cc',
  'peer.cc',
  'seeds.cc',
  'sip.cc',
  dependencies: [rules, gtest, dependency('zlib')],
  override_options: quick,
)
# Other people's messages. They are not part of the project, so they may be absent.
outside = meson.project_source_root() / '..' / 'shared' / 'outside'
support = declare_dependency(
  link_with: support_library,
  compile_args: '-DBLUELIGHT_OUTSIDE="@0@"'.format(outside),
  dependencies: [rules, corpus, gtest],
)
