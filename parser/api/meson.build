parser_api_sources = files(
  'edit_api.cc',
  'make_api.cc',
  'names_api.cc',
  'parse_api.cc',
  'read_api.cc',
)
