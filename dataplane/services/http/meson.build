node_sources += {
  'services-http': files(
    'fetcher.cc',
    'http_client.cc',
    'http_connection.cc',
    'http_server.cc',
    'location_server.cc',
  ),
}
