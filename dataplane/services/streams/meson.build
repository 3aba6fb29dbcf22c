node_sources += {
  'services-streams': files(
    'channel.cc',
    'connection.cc',
    'connection_table.cc',
    'ending.cc',
    'in_flight.cc',
    'receiving.cc',
    'sending.cc',
    'stream_server.cc',
    'tap_bridge.cc',
  ),
}
