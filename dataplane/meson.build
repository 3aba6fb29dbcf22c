dataplane_sources = {
  'capture': files(
    'capture/capture_file.cc',
    'capture/sip_extractor.cc',
    'capture/tcp_stream.cc',
  ),
  'control': files(
    'control/control_loop.cc',
    'control/fetcher.cc',
    'control/http_server.cc',
    'control/location_server.cc',
    'control/resolver.cc',
  ),
  'net': files(
    'net/decode.cc',
    'net/encode.cc',
    'net/host_stack.cc',
    'net/interface.cc',
    'net/link_control.cc',
    'net/neighbours.cc',
    'net/reassembler.cc',
  ),
  'sockets': files(
    'sockets/socket_address.cc',
    'sockets/sockets_driver.cc',
  ),
  'streams': files(
    'streams/channel.cc',
    'streams/connection.cc',
    'streams/connection_table.cc',
    'streams/receiving.cc',
    'streams/sending.cc',
    'streams/stream_server.cc',
    'streams/tap_bridge.cc',
    'streams/tls.cc',
  ),
  'top': files(
    'byte_ring.cc',
    'lanes.cc',
    'node.cc',
    'worker.cc',
  ),
}

dataplane_dependencies = [rules, dependency('threads')]
private_dependencies = [
  highway,
  dependency('cpp-httplib', include_type: 'system'),
  dependency('libcares'),
  dependency('libcurl'),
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
    'dpdk/open_port.cc',
    'dpdk/queue_port.cc',
    'dpdk/ring_wire.cc',
    dependencies: [dataplane_dependencies, dpdk, cpp.find_library('rte_net_ring')],
    override_options: as_one_unit,
  )
endif
dpdk_flag = dpdk.found() ? ['-DBLUELIGHT_WITH_DPDK'] : []

dataplane_parts = []
foreach folder, sources : dataplane_sources
  dataplane_parts += static_library(
    'dataplane-' + folder,
    sources,
    cpp_args: dpdk_flag,
    dependencies: [dataplane_dependencies, private_dependencies],
    override_options: as_one_unit,
  )
endforeach
# Highway includes checksum.cc again for each instruction set, so it is compiled alone.
dataplane_library = static_library(
  'bluelight-dataplane',
  'net/checksum.cc',
  link_whole: dataplane_parts,
  dependencies: [dataplane_dependencies, highway],
)

dataplane = declare_dependency(
  link_with: [dataplane_library, dpdk_libraries],
  compile_args: dpdk_flag,
  dependencies: dataplane_dependencies,
)
