project(
  'bluelight',
  'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments('-Wshadow', '-Wnon-virtual-dtor', language: 'cpp')

# Private headers are included by their path from here, as in "parser/scan.h".
project_root = include_directories('.')

abseil = [dependency('absl_strings'), dependency('absl_str_format')]

subdir('parser')
subdir('bench')
subdir('tests')
