# The installed libraries. Each is whole: it has those before it in it.
parser_parts = [parser_library, parser_api_library]
libraries = {
  'bluelight-parser': {
    'description': 'Reads, edits and writes SIP messages',
    'parts': parser_parts,
    'includes': [parser_includes],
    'needs': [highway],
    'static_needs': ['libhwy'],
  },
}
install_headers(
  '../parser/include/bluelight/message.h',
  '../parser/include/bluelight/message.hpp',
  '../parser/include/bluelight/names.h',
  subdir: 'bluelight',
)
if with_engine
  engine = {
    'description': 'SIP engine for IMS emergency calls',
    'parts': parser_parts + rules_parts,
    'includes': [parser_includes, rules_includes],
    'needs': [abseil, dependency('absl_flat_hash_map'), highway, rules_private_dependencies],
    'static_needs': [
      'absl_strings', 'absl_str_format', 'absl_flat_hash_map', 'expat', 'libhwy', 'libmd', 'libsodium',
      'tomlplusplus', 'zlib',
    ],
  }
  libraries += {'bluelight': engine}
  install_headers(
    '../rules/include/bluelight/bluelight.h',
    '../rules/include/bluelight/bluelight.hpp',
    '../rules/include/bluelight/config.h',
    '../rules/include/bluelight/route.h',
    subdir: 'bluelight',
  )
  if dpdk.found()
    libraries += {
      'bluelight-dpdk': engine + {
        'description': 'Bluelight with its DPDK pipeline',
        'parts': engine['parts'] + pipeline_parts,
        'includes': engine['includes'] + dataplane_includes,
        'shows': [dpdk],
      },
    }
    install_headers('../dataplane/include/bluelight/dpdk.h', subdir: 'bluelight')
  endif
endif

installed = {}
foreach name, library : libraries
  objects = []
  foreach part : library['parts']
    objects += part.extract_all_objects(recursive: false)
  endforeach
  # What its users must link too.
  shown = library.get('shows', [])
  # What a static link needs. As flags, they keep other packages' compiler flags out of ours.
  static_flags = run_command('pkg-config', '--libs', '--static', library['static_needs'], check: true).stdout().split()
  shared = shared_library(
    name,
    objects: objects,
    dependencies: [library['needs'], shown],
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
    description: library['description'],
    libraries: ['-L${libdir}', '-l' + name],
    libraries_private: static_flags + ['-lstdc++', '-lm'],
    requires: shown.length() != 0 ? ['libdpdk'] : [],
  )
  installed += {
    name: declare_dependency(
      link_with: shared,
      include_directories: library['includes'],
      dependencies: shown,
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
