# Each folder adds its files. Those that Highway includes again for each instruction set are apart.
rules_sources = {}
rules_for_each_cpu = []
subdir('base')
subdir('sip')
subdir('config')
subdir('core')
subdir('transaction')
subdir('proxy')
subdir('ims')
subdir('location')
subdir('roles')
subdir('load')
subdir('engine')
subdir('api')

rules_includes = include_directories('include')
rules_dependencies = [
  parser,
  abseil,
  dependency('absl_flat_hash_map'),
  dependency('boost', include_type: 'system'),
  # Here it is linked ahead of DPDK's libbsd, which has deprecated wrappers of the same names.
  dependency('libmd'),
]

rules_private_dependencies = [
  dependency('expat'),
  dependency('libmd'),
  dependency('libsodium'),
  dependency('nlohmann_json'),
  dependency('tomlplusplus'),
  dependency('zlib'),
]

rules_parts = []
foreach folder, sources : rules_sources
  rules_parts += static_library(
    'rules-' + folder,
    sources,
    include_directories: rules_includes,
    dependencies: [rules_dependencies, rules_private_dependencies],
    override_options: as_one_unit,
  )
endforeach
rules_parts += static_library('rules-vector', rules_for_each_cpu, dependencies: [parser, highway])
rules_library = static_library('bluelight-rules', link_whole: rules_parts)

rules = declare_dependency(
  link_with: rules_library,
  include_directories: rules_includes,
  dependencies: rules_dependencies,
)
