dataplane_tests += {
  'worker': files(
    'overload_test.cc',
    'worker_test.cc',
  ),
}
