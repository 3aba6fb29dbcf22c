dataplane_tests += {'services-streams': files('connection_test.cc')}
