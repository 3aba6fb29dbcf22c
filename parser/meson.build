subdir('grammar')
subdir('edit')
subdir('api')

highway = dependency('libhwy', include_type: 'system')

parser_library = static_library(
  'parser',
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

parser_includes = include_directories('include')
parser_api_library = static_library(
  'parser-api',
  edit_sources,
  parser_api_sources,
  cpp_args: version_flag,
  include_directories: [project_root, parser_includes],
  override_options: as_one_unit,
)

parser = declare_dependency(
  link_with: [parser_api_library, parser_library],
  include_directories: [project_root, parser_includes],
)
