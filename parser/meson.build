subdir('grammar')

highway = dependency('libhwy', include_type: 'system')

parser_library = static_library(
  'bluelight-parser',
  machines,
  'any_header.cc',
  'check.cc',
  'editor.cc',
  'header_id.cc',
  'irregular_head.cc',
  'message.cc',
  'multipart.cc',
  'parse_error.cc',
  'related.cc',
  'scan.cc',
  'stream_framer.cc',
  'text.cc',
  'tolerant.cc',
  'writer.cc',
  include_directories: project_root,
  dependencies: highway,
)

parser = declare_dependency(link_with: parser_library, include_directories: project_root)
