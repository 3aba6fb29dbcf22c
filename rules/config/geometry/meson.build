rules_sources += {
  'config-geometry': files(
    'boundaries.cc',
    'place.cc',
    'validity.cc',
  ),
}
