node_sources += {
  'services-http': files(
    'fetcher.cc',
    'http_server.cc',
    'location_server.cc',
  ),
}
