rules_sources += {
  'geometry': files(
    'boundaries.cc',
    'validity.cc',
  ),
}
