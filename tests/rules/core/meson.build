rules_tests += {
  'core': files(
    'shared_record_test.cc',
    'token_test.cc',
    'triage_test.cc',
  ),
}
