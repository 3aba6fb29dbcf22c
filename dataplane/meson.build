# Each folder adds its files. The pipeline's go into libbluelight-dpdk and into the node, and the
# node's into the node alone. Files that include DPDK are listed apart, so that its compiler flags
# reach no other. So are those that Highway includes again for each instruction set.
pipeline_sources = {}
pipeline_dpdk_sources = {}
node_sources = {}
node_dpdk_sources = {}
dataplane_for_each_cpu = []
subdir('base')
subdir('queues')
subdir('net')
subdir('capture')
subdir('drivers')
subdir('worker')
subdir('services')
subdir('node')
subdir('admin')
subdir('api')

dataplane_includes = include_directories('include')
dataplane_dependencies = [rules, dependency('threads')]
dpdk = dependency('libdpdk', required: get_option('dpdk'), include_type: 'system')
dpdk_flag = dpdk.found() ? ['-DBLUELIGHT_WITH_DPDK'] : []
private_dependencies = [highway, dependency('libsodium')]

# What this build needs of them: a name, the sources, and their dependencies.
groups = []
if with_node or dpdk.found()
  groups += [['pipeline', pipeline_sources, private_dependencies]]
endif
if dpdk.found()
  groups += [['pipeline-dpdk', pipeline_dpdk_sources, dpdk]]
endif
if with_node
  node_dependencies = [
    cpp.find_library('resolv'),
    dependency('hiredis'),
    dependency('libcares'),
    dependency('libcurl'),
    dependency('libpcap'),
    dependency('nlohmann_json'),
    dependency('openssl'),
  ]
  groups += [['node', node_sources, [private_dependencies, node_dependencies]]]
endif
if with_node and dpdk.found()
  groups += [['node-dpdk', node_dpdk_sources, [dpdk, cpp.find_library('rte_net_ring')]]]
endif

pipeline_parts = [static_library('dataplane-vector', dataplane_for_each_cpu, dependencies: [rules, highway])]
node_parts = []
foreach group : groups
  foreach folder, sources : group[1]
    part = static_library(
      group[0] + '-' + folder,
      sources,
      cpp_args: dpdk_flag,
      include_directories: dataplane_includes,
      dependencies: [dataplane_dependencies, group[2]],
      override_options: as_one_unit,
    )
    if group[0].startswith('pipeline')
      pipeline_parts += part
    else
      node_parts += part
    endif
  endforeach
endforeach

if with_node
  dataplane = declare_dependency(
    link_with: static_library(
      'bluelight-dataplane',
      link_whole: [pipeline_parts, node_parts],
      dependencies: [dataplane_dependencies, node_dependencies],
    ),
    compile_args: dpdk_flag,
    include_directories: dataplane_includes,
    dependencies: dataplane_dependencies,
  )
endif
