wanted = get_option('tests')
gtest = [
  dependency('gmock', required: wanted, disabler: true),
  dependency('gtest_main', required: wanted, disabler: true),
]
# The code under test is optimised. The tests themselves only need to compile quickly.
quick = ['optimization=0'] + as_one_unit

subdir('support')

# Each folder adds its files, by the program that they belong to.
test_sources = {}
api_tests = {}
subdir('parser')
subdir('rules')
subdir('dataplane')
test_sources += {'api': api_tests}

suites = {
  'parser': [highway],
  'rules': [],
  'allocation': [],
  'api': [installed['bluelight'], gtest],
  'dataplane': [dataplane, highway],
  'dpdk': dpdk.found() ? [dataplane, dpdk] : [disabler()],
}

foreach name, own : suites
  # The interface is tested as users have it: through the shared library alone.
  dependencies = name == 'api' ? own : [support, own]
  parts = []
  foreach folder, sources : test_sources[name]
    parts += static_library(
      'test-@0@-@1@'.format(name, folder),
      sources,
      include_directories: project_root,
      dependencies: dependencies,
      override_options: quick,
    )
  endforeach
  program = executable(name + '_test', link_whole: parts, dependencies: dependencies)
  test(name, program, protocol: 'gtest', timeout: 600)
endforeach

subdir('released')
subdir('simulation')

# The programs are built here, where tests/run.py looks for them.
released_test = executable('released_test', link_whole: released_library, dependencies: support)
test('released', released_test, protocol: 'gtest', timeout: 600)
executable('record_release', link_whole: record_library, dependencies: support, build_by_default: false)
executable('simulate', link_whole: simulation_library, dependencies: simulation_dependencies)
