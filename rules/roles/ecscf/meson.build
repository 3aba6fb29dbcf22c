rules_sources += {
  'roles-ecscf': files(
    'call_identifiers.cc',
    'caller_identity.cc',
    'charging_rules.cc',
    'dialog_feed.cc',
    'editing.cc',
    'history_info.cc',
    'lrf_additions.cc',
    'notifier.cc',
    'planning.cc',
    'privacy_service.cc',
    'redirection.cc',
  ),
}
