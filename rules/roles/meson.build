rules_sources += {
  'roles': files(
    'role_set.cc',
  ),
}

subdir('ecscf')
subdir('lrf')
subdir('pcscf')
subdir('scscf')
