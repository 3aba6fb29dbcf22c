dataplane_tests += {
  'net': files(
    'checksum_test.cc',
    'host_stack_test.cc',
    'reassembler_test.cc',
  ),
}
