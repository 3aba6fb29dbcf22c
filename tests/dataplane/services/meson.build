subdir('streams')
