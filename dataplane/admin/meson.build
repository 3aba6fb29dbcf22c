node_sources += {
  'admin': files(
    'commands.cc',
    'control_socket.cc',
    'metrics.cc',
    'operations.cc',
    'snapshot.cc',
  ),
}
