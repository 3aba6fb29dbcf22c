project(
  'bluelight',
  'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wno-missing-field-initializers', language: 'cpp')

# GCC 12 sees overlapping copies in plain joins of std::string.
add_project_arguments(cpp.get_supported_arguments('-Wno-restrict'), language: 'cpp')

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

# Private headers are included by their path from here, as in "parser/scan.h".
project_root = include_directories('.')

abseil = [dependency('absl_strings'), dependency('absl_str_format')]

subdir('parser')
subdir('rules')
subdir('dataplane')
subdir('tools')
subdir('bench')
subdir('tests')
