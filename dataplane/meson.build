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
  'operations': files(
    'operations/call_log.cc',
    'operations/call_records.cc',
    'operations/commands.cc',
    'operations/control_socket.cc',
    'operations/line_file.cc',
    'operations/metrics.cc',
    'operations/operations.cc',
    'operations/snapshot.cc',
    'operations/trace_formats.cc',
    'operations/tracer.cc',
  ),
  'sharing': files(
    'sharing/number_leases.cc',
    'sharing/redis.cc',
    'sharing/replicator.cc',
  ),
  'sockets': files(
    'sockets/socket_address.cc',
    'sockets/sockets_driver.cc',
  ),
  'streams': files(
    'streams/channel.cc',
    'streams/connection.cc',
    'streams/connection_table.cc',
    'streams/ending.cc',
    'streams/in_flight.cc',
    'streams/receiving.cc',
    'streams/sending.cc',
    'streams/stream_server.cc',
    'streams/tap_bridge.cc',
    'streams/tls.cc',
  ),
  'top': files(
    'byte_ring.cc',
    'fetch_order.cc',
    'lanes.cc',
    'reporter.cc',
    'worker.cc',
  ),
}

dataplane_includes = include_directories('include')
dataplane_dependencies = [rules, dependency('threads')]
dpdk = dependency('libdpdk', required: get_option('dpdk'), include_type: 'system')
dpdk_flag = dpdk.found() ? ['-DBLUELIGHT_WITH_DPDK'] : []

# These folders are all that the pipeline needs. The others are the node's.
pipeline_folders = ['net', 'top']
private_dependencies = [highway, dependency('libsodium')]
node_dependencies = not with_node ? [] : [
  dependency('cpp-httplib', include_type: 'system'),
  dependency('hiredis'),
  dependency('libcares'),
  dependency('libcurl'),
  dependency('libpcap'),
  dependency('nlohmann_json'),
  dependency('openssl'),
]

pipeline_parts = []
node_parts = []
foreach folder, sources : dataplane_sources
  for_pipeline = folder in pipeline_folders
  if with_node or (for_pipeline and dpdk.found())
    part = static_library(
      'dataplane-' + folder,
      sources,
      dependencies: [dataplane_dependencies, private_dependencies, for_pipeline ? [] : node_dependencies],
      override_options: as_one_unit,
    )
    pipeline_parts += for_pipeline ? [part] : []
    node_parts += for_pipeline ? [] : [part]
  endif
endforeach
# Highway includes checksum.cc again for each instruction set, so it is compiled alone.
pipeline_parts += static_library('checksum', 'net/checksum.cc', dependencies: [rules, highway])

# Libraries of their own, so that DPDK's compiler flags reach no other file.
if dpdk.found()
  pipeline_parts += static_library(
    'dpdk-pipeline',
    'dpdk/pipeline_api.cc',
    'dpdk/queue_port.cc',
    include_directories: dataplane_includes,
    dependencies: [dataplane_dependencies, dpdk],
    override_options: as_one_unit,
  )
endif
if dpdk.found() and with_node
  node_parts += static_library(
    'dpdk-driver',
    'dpdk/device.cc',
    'dpdk/dpdk_driver.cc',
    'dpdk/eal.cc',
    'dpdk/open_port.cc',
    'dpdk/ring_wire.cc',
    dependencies: [dataplane_dependencies, dpdk, cpp.find_library('rte_net_ring')],
    override_options: as_one_unit,
  )
endif

if with_node
  dataplane = declare_dependency(
    link_with: static_library(
      'bluelight-dataplane',
      'node.cc',
      cpp_args: dpdk_flag,
      link_whole: [pipeline_parts, node_parts],
      dependencies: [dataplane_dependencies, node_dependencies],
    ),
    compile_args: dpdk_flag,
    include_directories: dataplane_includes,
    dependencies: dataplane_dependencies,
  )
endif
