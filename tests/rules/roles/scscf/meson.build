rules_tests += {
  'roles-scscf': files(
    'registrar_test.cc',
    'routing_test.cc',
  ),
}
