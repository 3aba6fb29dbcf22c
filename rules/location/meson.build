rules_sources += {
  'location': files(
    'bodies.cc',
    'body_decoder.cc',
    'civic.cc',
    'findings.cc',
    'geolocation.cc',
    'locator.cc',
    'lost.cc',
    'matcher.cc',
    'pidf.cc',
    'reference_location.cc',
    'service_boundary.cc',
    'shape.cc',
    'uncertainty.cc',
  ),
}
