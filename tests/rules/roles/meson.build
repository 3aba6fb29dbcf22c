subdir('pcscf')
