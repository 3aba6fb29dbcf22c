pipeline_sources += {
  'worker': files(
    'reporter.cc',
    'worker.cc',
  ),
}
