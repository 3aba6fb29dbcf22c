rules_sources += {
  'roles': files(
    'role_set.cc',
    'router.cc',
  ),
}

subdir('ecscf')
subdir('lrf')
subdir('pcscf')
subdir('scscf')
