node_sources += {
  'services-streams': files(
    'connection.cc',
    'connection_manager.cc',
    'connection_table.cc',
    'connection_timers.cc',
    'connector.cc',
    'in_flight.cc',
    'stream_egress.cc',
    'stream_ingress.cc',
    'stream_server.cc',
    'tap_bridge.cc',
  ),
}
