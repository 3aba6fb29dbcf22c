rules_tests += {
  'roles-pcscf': files(
    'deregistration_test.cc',
    'ownership_test.cc',
    'reaching_test.cc',
    'registered_test.cc',
    'registration_test.cc',
    'steering_test.cc',
    'unregistered_test.cc',
  ),
}
