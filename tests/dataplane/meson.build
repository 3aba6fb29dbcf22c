dataplane_tests = {}
dpdk_tests = {}
dataplane_tests += {
  'top': files(
    'overload_test.cc',
    'worker_test.cc',
  ),
}
subdir('queues')
subdir('net')
subdir('dpdk')

test_sources += {'dataplane': dataplane_tests, 'dpdk': dpdk_tests}
