rules_tests += {
  'scscf': files(
    'registrar_test.cc',
    'routing_test.cc',
  ),
}
