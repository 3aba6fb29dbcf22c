node_sources += {
  'capture': files(
    'capture_file.cc',
    'sip_extractor.cc',
    'tcp_stream.cc',
  ),
}
