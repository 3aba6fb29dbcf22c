rules_sources += {
  'base': files(
    'counters.cc',
    'endpoint.cc',
    'xml.cc',
  ),
}
