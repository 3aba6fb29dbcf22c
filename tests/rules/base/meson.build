rules_tests += {
  'base': files(
    'endpoint_test.cc',
    'tables_test.cc',
  ),
}
