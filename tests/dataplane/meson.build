dataplane_tests = {}
dpdk_tests = {}
dataplane_tests += {
  'top': files(
    'byte_ring_test.cc',
    'overload_test.cc',
    'worker_test.cc',
  ),
}
subdir('net')
subdir('dpdk')

test_sources += {'dataplane': dataplane_tests, 'dpdk': dpdk_tests}
