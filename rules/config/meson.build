rules_sources += {
  'config': files(
    'cell.cc',
    'config.cc',
    'place_keys.cc',
    'subscribers.cc',
    'url.cc',
  ),
}

subdir('geometry')
