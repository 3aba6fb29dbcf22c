dataplane_tests += {'queues': files('byte_ring_test.cc')}
