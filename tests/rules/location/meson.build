rules_tests += {
  'location': files(
    'boundaries_test.cc',
    'cell_areas_test.cc',
    'cell_routing_test.cc',
    'lost_test.cc',
    'pidf_test.cc',
    'sources_test.cc',
  ),
}
