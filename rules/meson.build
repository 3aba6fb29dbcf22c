rules_sources = files(
  'alternative_service.cc',
  'config/config.cc',
  'config/dataplane_section.cc',
  'config/emergency_section.cc',
  'config/load.cc',
  'config/role_sections.cc',
  'config/routing_section.cc',
  'config/section.cc',
  'config/text_file.cc',
  'counters.cc',
  'ecscf/ecscf.cc',
  'emergency_identifiers.cc',
  'endpoint.cc',
  'engine.cc',
  'location/cell.cc',
  'location/locator.cc',
  'next_hop.cc',
  'pcscf/pcscf.cc',
  'pcscf/trust_boundary.cc',
  'proxy/calls.cc',
  'proxy/client_side.cc',
  'proxy/dialog_requests.cc',
  'proxy/forwarder.cc',
  'proxy/initial_requests.cc',
  'proxy/late_answers.cc',
  'proxy/outbox.cc',
  'proxy/proxy.cc',
  'proxy/reply.cc',
  'proxy/request.cc',
  'proxy/requests.cc',
  'proxy/responses.cc',
  'proxy/route_set.cc',
  'proxy/server_side.cc',
  'proxy/token.cc',
  'proxy/transactions.cc',
  'state/byte_store.cc',
  'state/timer_wheel.cc',
  'triage.cc',
)

rules_includes = include_directories('include')
rules_dependencies = [
  parser,
  abseil,
  dependency('absl_flat_hash_map'),
  dependency('boost'),
]

rules_library = static_library(
  'bluelight-rules',
  rules_sources,
  include_directories: rules_includes,
  dependencies: [rules_dependencies, dependency('libsodium'), dependency('tomlplusplus')],
)

rules = declare_dependency(
  link_with: rules_library,
  include_directories: rules_includes,
  dependencies: rules_dependencies,
)
