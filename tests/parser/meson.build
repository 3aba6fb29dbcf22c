test_sources += {
  'parser': {
    'parser': files(
      'editor_test.cc',
      'message_test.cc',
      'multipart_test.cc',
      'scan_test.cc',
      'stream_framer_test.cc',
      'tolerant_test.cc',
      'values_test.cc',
    ),
  },
}

subdir('api')
