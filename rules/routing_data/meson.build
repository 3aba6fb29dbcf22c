rules_sources += {
  'routing_data': files(
    'builder.cc',
    'geojson.cc',
    'tables.cc',
  ),
}
