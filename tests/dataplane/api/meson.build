dpdk_tests += {'api': files('pipeline_api_test.cc')}
