rules_sources += {
  'base': files(
    'byte_store.cc',
    'charset.cc',
    'counters.cc',
    'date_time.cc',
    'endpoint.cc',
    'keyed_hash.cc',
    'timer_wheel.cc',
    'xml.cc',
    'xml_names.cc',
  ),
}
