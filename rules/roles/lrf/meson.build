rules_sources += {
  'roles-lrf': files(
    'call_watcher.cc',
    'caller_key.cc',
    'lrf.cc',
    'number_pool.cc',
    'references.cc',
    'shared_references.cc',
  ),
}
