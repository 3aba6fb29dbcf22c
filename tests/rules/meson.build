rules_tests = {}
subdir('base')
subdir('sip')
subdir('core')
subdir('transaction')
subdir('proxy')
subdir('ims')
subdir('location')
subdir('roles')
subdir('load')
subdir('api')

# It replaces the allocator, so it is a program of its own.
test_sources += {'rules': rules_tests, 'allocation': {'engine': files('allocation_test.cc')}}
