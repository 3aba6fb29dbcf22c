edit_sources = files(
  'body_edits.cc',
  'draft.cc',
  'uri_edits.cc',
  'value_edits.cc',
)
