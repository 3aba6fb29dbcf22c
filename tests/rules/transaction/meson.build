rules_tests += {
  'transaction': files(
    'failing_streams_test.cc',
    'next_hops_test.cc',
    'room_test.cc',
    'transactions_test.cc',
    'transports_test.cc',
  ),
}
