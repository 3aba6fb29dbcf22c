ragel = generator(
  find_program('ragel'),
  output: '@BASENAME@.cc',
  arguments: ['-G2', '-I', meson.current_source_dir() / 'grammar', '-o', '@OUTPUT@', '@INPUT@'],
  depends: custom_target(
    # Ragel writes no dependency file, so this stamp reruns it when the shared rules change.
    input: 'grammar/common.rl',
    output: 'common.stamp',
    command: ['touch', '@OUTPUT@'],
  ),
)

machines = ragel.process(
  'grammar/address.rl',
  'grammar/credentials.rl',
  'grammar/informational.rl',
  'grammar/media_type.rl',
  'grammar/parameters.rl',
  'grammar/scalars.rl',
  'grammar/start_line.rl',
  'grammar/token.rl',
  'grammar/uri.rl',
  'grammar/via.rl',
)

parser_includes = [project_root, include_directories('include')]
highway = dependency('libhwy', include_type: 'system')

parser_library = static_library(
  'bluelight-parser',
  machines,
  'check.cc',
  'editor.cc',
  'fault.cc',
  'header_id.cc',
  'irregular_head.cc',
  'message.cc',
  'multipart.cc',
  'scan.cc',
  'stream_framer.cc',
  'text.cc',
  'writer.cc',
  include_directories: parser_includes,
  dependencies: highway,
)

parser = declare_dependency(link_with: parser_library, include_directories: parser_includes)
