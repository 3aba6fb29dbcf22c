dpdk_tests += {'drivers-dpdk': files('ring_port_test.cc')}
