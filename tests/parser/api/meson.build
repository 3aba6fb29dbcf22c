api_tests += {'parser-api': files('edit_test.cc', 'make_test.cc', 'read_test.cc')}
