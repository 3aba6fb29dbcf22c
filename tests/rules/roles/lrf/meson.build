rules_tests += {
  'roles-lrf': files(
    'lrf_test.cc',
    'numbers_test.cc',
  ),
}
