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
subdir('drivers')
subdir('api')

test_sources += {'dataplane': dataplane_tests, 'dpdk': dpdk_tests}
