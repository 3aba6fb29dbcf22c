api_tests += {'api': files('embedding_test.cc', 'host_edits_test.cc', 'location_test.cc', 'route_test.cc')}
