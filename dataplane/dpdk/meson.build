pipeline_dpdk_sources += {
  'dpdk': files(
    'pipeline_api.cc',
    'queue_port.cc',
  ),
}
node_dpdk_sources += {
  'dpdk': files(
    'device.cc',
    'dpdk_driver.cc',
    'eal.cc',
    'open_port.cc',
    'ring_wire.cc',
  ),
}
