dpdk_tests += {
  'dpdk': files(
    'pipeline_api_test.cc',
    'ring_port_test.cc',
  ),
}
