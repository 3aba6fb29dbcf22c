rules_sources += {
  'geometry': files(
    'boundaries.cc',
    'flaws.cc',
  ),
}
