rules_sources += {
  'config': files(
    'cell.cc',
    'cell_areas.cc',
    'config.cc',
    'place_keys.cc',
    'subscribers.cc',
    'url.cc',
  ),
}

subdir('geometry')
