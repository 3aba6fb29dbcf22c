rules_tests += {
  'roles-ecscf': files(
    'additions_test.cc',
    'dialog_events_test.cc',
    'ecscf_test.cc',
    'encoded_bodies_test.cc',
    'identity_test.cc',
    'next_hop_test.cc',
    'sessions_test.cc',
    'special_calls_test.cc',
    'use_of_lrf_test.cc',
  ),
}
