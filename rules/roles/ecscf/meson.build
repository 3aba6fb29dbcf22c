rules_sources += {
  'roles-ecscf': files(
    'caller_identity.cc',
    'charging_rules.cc',
    'dialog_feed.cc',
    'editing.cc',
    'notifier.cc',
    'planning.cc',
    'privacy_service.cc',
    'redirection.cc',
  ),
}
