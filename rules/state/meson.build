rules_sources += {
  'state': files(
    'byte_store.cc',
    'timer_wheel.cc',
  ),
}
