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
subdir('engine')
subdir('api')

# It replaces the allocator, so it is a program of its own.
test_sources += {'rules': rules_tests, 'allocation': {'engine': files('engine/allocation_test.cc')}}
