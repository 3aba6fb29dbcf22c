rules_tests += {
  'base': files(
    'endpoint_test.cc',
    'packed_text_test.cc',
    'stale_use_test.cc',
    'tables_test.cc',
  ),
}
