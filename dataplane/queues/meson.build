pipeline_sources += {
  'queues': files(
    'byte_ring.cc',
    'fetch_order.cc',
    'lanes.cc',
  ),
}
