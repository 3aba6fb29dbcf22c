node_sources += {
  'operations': files(
    'call_log.cc',
    'call_records.cc',
    'commands.cc',
    'control_socket.cc',
    'line_file.cc',
    'metrics.cc',
    'operations.cc',
    'snapshot.cc',
    'trace_formats.cc',
    'tracer.cc',
  ),
}
