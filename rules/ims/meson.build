rules_sources += {
  'ims': files(
    'alternative_service.cc',
    'charging.cc',
    'dialog_info.cc',
    'trust_boundary.cc',
  ),
}
