dataplane_tests = {}
dpdk_tests = {}
subdir('queues')
subdir('net')
subdir('drivers')
subdir('worker')
subdir('services')
subdir('api')

test_sources += {'dataplane': dataplane_tests, 'dpdk': dpdk_tests}
