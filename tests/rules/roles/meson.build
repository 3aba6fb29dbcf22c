subdir('ecscf')
subdir('lrf')
subdir('pcscf')
subdir('scscf')
