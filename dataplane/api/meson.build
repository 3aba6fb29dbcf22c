pipeline_dpdk_sources += {'api': files('pipeline_api.cc')}
