rules_tests += {
  'load': files(
    'config_test.cc',
    'routing_data_test.cc',
  ),
}
