# The two installed libraries. Each is whole: the one with DPDK has the other in it.
engine_parts = [parser_library] + rules_parts
engine_dependencies = [abseil, dependency('absl_flat_hash_map'), highway, rules_private_dependencies]
libraries = {'bluelight': [engine_parts, [], 'SIP engine for IMS emergency calls']}
install_headers('../rules/include/bluelight/bluelight.h', '../rules/include/bluelight/bluelight.hpp', subdir: 'bluelight')
if dpdk.found()
  libraries += {'bluelight-dpdk': [engine_parts + pipeline_parts, [dpdk], 'Bluelight with its DPDK pipeline']}
  install_headers('../dataplane/include/bluelight/dpdk.h', subdir: 'bluelight')
endif

# What a static link needs. As flags, they keep other packages' compiler flags out of ours.
static_flags = run_command(
  'pkg-config', '--libs', '--static', 'absl_strings', 'absl_str_format', 'absl_flat_hash_map', 'expat',
  'libhwy', 'libmd', 'libsodium', 'tomlplusplus', 'zlib',
  check: true,
).stdout().split() + ['-lstdc++', '-lm']

installed = {}
foreach name, library : libraries
  objects = []
  foreach part : library[0]
    objects += part.extract_all_objects(recursive: false)
  endforeach
  shared = shared_library(
    name,
    objects: objects,
    dependencies: [engine_dependencies, library[1]],
    link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
    link_depends: 'exports.map',
    link_language: 'cpp',
    soversion: '1',
    install: true,
  )
  static_library(name, objects: objects, install: true)
  import('pkgconfig').generate(
    name: name,
    filebase: name,
    description: library[2],
    libraries: ['-L${libdir}', '-l' + name],
    libraries_private: static_flags,
    requires: library[1].length() != 0 ? ['libdpdk'] : [],
  )
  installed += {
    name: declare_dependency(
      link_with: shared,
      include_directories: [rules_includes, dataplane_includes],
      dependencies: library[1],
      version: meson.project_version(),
    ),
  }
  meson.override_dependency(name, installed[name])
endforeach

if with_node
  install_man('bluelight.1')
  install_data('alerts.yml', 'bluelight.toml', install_dir: get_option('datadir') / 'bluelight')
  configure_file(
    input: 'bluelight.service.in',
    output: 'bluelight.service',
    configuration: {'bindir': get_option('prefix') / get_option('bindir')},
    install_dir: 'lib/systemd/system',
  )
endif
