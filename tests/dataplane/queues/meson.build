dataplane_tests += {
  'queues': files(
    'byte_ring_test.cc',
    'service_queue_test.cc',
  ),
}
