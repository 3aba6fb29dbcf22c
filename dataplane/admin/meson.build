node_sources += {
  'admin': files(
    'admin.cc',
    'commands.cc',
    'control_socket.cc',
    'metrics.cc',
    'snapshot.cc',
  ),
}
