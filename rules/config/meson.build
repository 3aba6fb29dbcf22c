rules_sources += {
  'config': files(
    'config.cc',
  ),
}
