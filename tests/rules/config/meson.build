rules_tests += {
  'config': files(
    'config_test.cc',
    'routing_data_test.cc',
  ),
}
