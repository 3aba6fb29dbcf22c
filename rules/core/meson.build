rules_sources += {
  'core': files(
    'identity.cc',
  ),
}
