rules_sources += {
  'core': files(
    'identity.cc',
    'shared_record.cc',
    'throttle.cc',
    'token.cc',
    'triage.cc',
  ),
}
rules_for_each_cpu += files('prefilter.cc')
