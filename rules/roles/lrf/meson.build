rules_sources += {
  'roles-lrf': files(
    'caller_key.cc',
    'lrf.cc',
    'number_pool.cc',
    'references.cc',
    'shared_references.cc',
  ),
}
