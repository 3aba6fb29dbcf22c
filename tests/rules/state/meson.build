rules_tests += {
  'state': files(
    'state_test.cc',
  ),
}
