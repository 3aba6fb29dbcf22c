rules_tests += {
  'lrf': files(
    'lrf_test.cc',
  ),
}
