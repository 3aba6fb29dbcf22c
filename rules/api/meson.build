rules_sources += {
  'api': files(
    'callback_host.cc',
    'config_api.cc',
    'engine_api.cc',
    'location_api.cc',
    'route_api.cc',
  ),
}
