rules_sources += {
  'roles-lrf': files(
    'lrf.cc',
    'number_pool.cc',
    'references.cc',
    'shared_references.cc',
  ),
}
