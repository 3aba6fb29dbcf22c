rules_sources += {
  'lrf': files(
    'lrf.cc',
    'number_pool.cc',
    'references.cc',
    'shared_references.cc',
  ),
}
