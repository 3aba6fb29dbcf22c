rules_tests += {
  'proxy': files(
    'dialogs_test.cc',
    'failing_streams_test.cc',
    'failover_test.cc',
    'forwarding_test.cc',
    'limits_test.cc',
    'next_hops_test.cc',
    'other_vendors_test.cc',
    'siblings_test.cc',
    'transactions_test.cc',
    'transports_test.cc',
    'tried_targets_test.cc',
  ),
}
