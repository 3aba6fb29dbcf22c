node_sources += {
  'control': files(
    'control_loop.cc',
    'fetcher.cc',
    'http_server.cc',
    'location_server.cc',
    'resolver.cc',
  ),
}
