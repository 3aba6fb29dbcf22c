rules_sources += {
  'sip': files(
    'contact_uris.cc',
    'digest.cc',
    'emergency_identifiers.cc',
    'identities.cc',
    'next_hop.cc',
    'session_timer.cc',
  ),
}
