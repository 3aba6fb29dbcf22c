pipeline_dpdk_sources += {'drivers-dpdk': files('queue_port.cc')}
node_dpdk_sources += {
  'drivers-dpdk': files(
    'device.cc',
    'dpdk_driver.cc',
    'eal.cc',
    'open_port.cc',
    'ring_wire.cc',
  ),
}
