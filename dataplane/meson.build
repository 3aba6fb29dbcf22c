dataplane_sources = files(
  'byte_ring.cc',
  'capture/capture_file.cc',
  'capture/sip_extractor.cc',
  'capture/tcp_stream.cc',
  'control/control_loop.cc',
  'control/resolver.cc',
  'lanes.cc',
  'net/checksum.cc',
  'net/decode.cc',
  'net/encode.cc',
  'net/host_stack.cc',
  'net/interface.cc',
  'net/link_control.cc',
  'net/neighbours.cc',
  'net/reassembler.cc',
  'node.cc',
  'sockets/socket_address.cc',
  'sockets/sockets_driver.cc',
  'streams/channel.cc',
  'streams/connection.cc',
  'streams/connection_table.cc',
  'streams/receiving.cc',
  'streams/sending.cc',
  'streams/stream_server.cc',
  'streams/tap_bridge.cc',
  'streams/tls.cc',
  'worker.cc',
)

dataplane_dependencies = [rules, dependency('threads')]
private_dependencies = [
  highway,
  dependency('libcares'),
  dependency('libpcap'),
  dependency('libsodium'),
  dependency('openssl'),
]

dpdk = dependency('libdpdk', required: get_option('dpdk'), include_type: 'system')
dpdk_libraries = []
if dpdk.found()
  # A library of its own, so that DPDK's compiler flags reach no other file.
  dpdk_libraries += static_library(
    'bluelight-dpdk',
    'dpdk/device.cc',
    'dpdk/dpdk_driver.cc',
    'dpdk/eal.cc',
    'dpdk/queue_port.cc',
    'dpdk/ring_wire.cc',
    dependencies: [dataplane_dependencies, dpdk, cpp.find_library('rte_net_ring')],
  )
endif
dpdk_flag = dpdk.found() ? ['-DBLUELIGHT_WITH_DPDK'] : []

dataplane_library = static_library(
  'bluelight-dataplane',
  dataplane_sources,
  cpp_args: dpdk_flag,
  dependencies: [dataplane_dependencies, private_dependencies],
)

dataplane = declare_dependency(
  link_with: [dataplane_library, dpdk_libraries],
  compile_args: dpdk_flag,
  dependencies: dataplane_dependencies,
)
