rules_tests += {
  'ims': files(
    'charging_test.cc',
    'trust_boundary_test.cc',
  ),
}
