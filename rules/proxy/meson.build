rules_sources += {
  'proxy': files(
    'calls.cc',
    'dialog_requests.cc',
    'dialog_state.cc',
    'handset_paths.cc',
    'hanging_up.cc',
    'initial_requests.cc',
    'late_cancel.cc',
    'proxy.cc',
    'requests.cc',
    'responses.cc',
    'route_seal.cc',
    'sibling_list.cc',
    'siblings.cc',
    'undeliverable.cc',
    'waiting.cc',
  ),
}
