rules_sources += {
  'engine': files(
    'engine.cc',
  ),
}
