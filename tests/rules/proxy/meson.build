rules_tests += {
  'proxy': files(
    'dialogs_test.cc',
    'failover_test.cc',
    'forwarding_test.cc',
    'limits_test.cc',
    'other_vendors_test.cc',
    'siblings_test.cc',
    'tried_targets_test.cc',
  ),
}
