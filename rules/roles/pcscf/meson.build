rules_sources += {
  'roles-pcscf': files(
    'binder.cc',
    'binding_flows.cc',
    'bindings.cc',
    'emergency.cc',
    'granted.cc',
    'originating.cc',
    'ownership.cc',
    'pcscf.cc',
    'procedure.cc',
    'registration.cc',
    'sender.cc',
    'shared_bindings.cc',
    'terminating.cc',
  ),
}
