pipeline_sources += {
  'worker': files(
    'egress.cc',
    'ingress.cc',
    'reporter.cc',
    'worker.cc',
  ),
}
