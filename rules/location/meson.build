rules_sources += {
  'location': files(
    'cell.cc',
    'geolocation.cc',
    'keys.cc',
    'locator.cc',
    'lost.cc',
    'matcher.cc',
    'pidf.cc',
    'place.cc',
    'reference_location.cc',
    'shape.cc',
    'url.cc',
  ),
}
