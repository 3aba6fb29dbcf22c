project(
  'bluelight',
  'c',
  'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2', 'b_ndebug=if-release'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wno-missing-field-initializers', language: 'cpp')

# GCC 12 sees overlapping copies in plain joins of std::string, and takes a source file that a unit
# includes for a header. Clang refuses the enumerations of Boost 1.74.
add_project_arguments(
  cpp.get_supported_arguments('-Wno-restrict', '-Wno-subobject-linkage', '-Wno-enum-constexpr-conversion'),
  language: 'cpp',
)

# GCC clears small structs with `rep stos`, and loads two pointers as one vector right after they
# were stored one by one. Each stalls for longer than a header takes to parse.
add_project_arguments(
  cpp.get_supported_arguments(
    '-fno-tree-slp-vectorize',
    '-mmemset-strategy=vector_loop:256:noalign,libcall:-1:noalign',
    '-mmemcpy-strategy=vector_loop:256:noalign,libcall:-1:noalign',
  ),
  language: 'cpp',
)

# The libraries are position-independent. Without this, GCC would inline none of their functions.
add_project_arguments('-fno-semantic-interposition', '-fvisibility-inlines-hidden', language: 'cpp')

# Private headers are included by their path from here, as in "parser/scan.h".
project_root = include_directories('.')

# Most of a compiler's time goes on library headers. So the files of one folder are compiled as one
# unit, and their private names must differ. With -Dby_folder=false each is compiled alone.
as_one_unit = get_option('by_folder') ? ['unity=on', 'unity_size=1000'] : []

with_engine = get_option('engine')
# The rest is for the node, which a project that only wants the libraries need not build.
node = get_option('node').require(with_engine, error_message: 'the node needs -Dengine=true')
with_node = node.enabled() or (node.auto() and not meson.is_subproject())
version_flag = '-DBLUELIGHT_VERSION="@0@"'.format(meson.project_version())

subdir('parser')
if with_engine
  abseil = [dependency('absl_strings'), dependency('absl_str_format')]
  subdir('rules')
  subdir('dataplane')
endif
subdir('packaging')
if with_node
  subdir('tools')
  subdir('examples')
  subdir('bench')
  subdir('tests')
  subdir('fuzz')
endif
