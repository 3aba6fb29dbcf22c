node_sources += {
  'services-logs': files(
    'call_log.cc',
    'call_records.cc',
    'line_file.cc',
    'trace_formats.cc',
    'tracer.cc',
  ),
}
