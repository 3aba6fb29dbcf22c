test_sources += {'api': {'api': files('embedding_test.cc')}}
