rules_tests += {
  'sip': files(
    'emergency_identifiers_test.cc',
  ),
}
