rules_sources += {
  'location': files(
    'geolocation.cc',
    'locator.cc',
    'lost.cc',
    'matcher.cc',
    'pidf.cc',
    'reference_location.cc',
    'shape.cc',
  ),
}
