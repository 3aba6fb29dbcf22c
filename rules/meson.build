rules_sources = {
  'api': files(
    'api/callback_host.cc',
    'api/config_api.cc',
    'api/engine_api.cc',
    'api/message_api.cc',
  ),
  'config': files(
    'config/config.cc',
    'config/csv.cc',
    'config/dataplane_section.cc',
    'config/ecscf_section.cc',
    'config/emergency_section.cc',
    'config/load.cc',
    'config/location_section.cc',
    'config/lrf_section.cc',
    'config/operations_sections.cc',
    'config/reload.cc',
    'config/role_sections.cc',
    'config/routing_section.cc',
    'config/scscf_section.cc',
    'config/section.cc',
    'config/text_file.cc',
    'config/toml_screen.cc',
  ),
  'ecscf': files(
    'ecscf/caller_identity.cc',
    'ecscf/charging_rules.cc',
    'ecscf/dialog_feed.cc',
    'ecscf/editing.cc',
    'ecscf/notifier.cc',
    'ecscf/planning.cc',
    'ecscf/privacy_service.cc',
    'ecscf/redirection.cc',
  ),
  'geometry': files(
    'geometry/boundaries.cc',
    'geometry/flaws.cc',
  ),
  'location': files(
    'location/cell.cc',
    'location/geolocation.cc',
    'location/keys.cc',
    'location/locator.cc',
    'location/lost.cc',
    'location/matcher.cc',
    'location/pidf.cc',
    'location/place.cc',
    'location/reference_location.cc',
    'location/shape.cc',
    'location/url.cc',
  ),
  'lrf': files(
    'lrf/lrf.cc',
    'lrf/number_pool.cc',
    'lrf/references.cc',
    'lrf/shared_references.cc',
  ),
  'pcscf': files(
    'pcscf/bindings.cc',
    'pcscf/emergency.cc',
    'pcscf/originating.cc',
    'pcscf/pcscf.cc',
    'pcscf/procedure.cc',
    'pcscf/registration.cc',
    'pcscf/shared_bindings.cc',
    'pcscf/terminating.cc',
    'pcscf/trust_boundary.cc',
  ),
  'proxy': files(
    'proxy/agent.cc',
    'proxy/calls.cc',
    'proxy/client_side.cc',
    'proxy/destinations.cc',
    'proxy/dialog_requests.cc',
    'proxy/dialog_state.cc',
    'proxy/extensions.cc',
    'proxy/forwarder.cc',
    'proxy/hanging_up.cc',
    'proxy/initial_requests.cc',
    'proxy/inquiries.cc',
    'proxy/keep_alive.cc',
    'proxy/late_cancel.cc',
    'proxy/name_cache.cc',
    'proxy/outbox.cc',
    'proxy/prober.cc',
    'proxy/proxy.cc',
    'proxy/reply.cc',
    'proxy/request.cc',
    'proxy/requests.cc',
    'proxy/responses.cc',
    'proxy/route_set.cc',
    'proxy/server_side.cc',
    'proxy/session_timer.cc',
    'proxy/siblings.cc',
    'proxy/token.cc',
    'proxy/transactions.cc',
    'proxy/tried_targets.cc',
    'proxy/undeliverable.cc',
  ),
  'routing_data': files(
    'routing_data/builder.cc',
    'routing_data/geojson.cc',
    'routing_data/tables.cc',
  ),
  'scscf': files(
    'scscf/authenticator.cc',
    'scscf/contacts.cc',
    'scscf/gruu.cc',
    'scscf/registrar.cc',
    'scscf/scscf.cc',
    'scscf/subscribers.cc',
  ),
  'state': files(
    'state/byte_store.cc',
    'state/timer_wheel.cc',
  ),
  'top': files(
    'alternative_service.cc',
    'bodies.cc',
    'charging.cc',
    'counters.cc',
    'dialog_info.cc',
    'digest.cc',
    'emergency_identifiers.cc',
    'endpoint.cc',
    'engine.cc',
    'identities.cc',
    'next_hop.cc',
    'shared_record.cc',
    'throttle.cc',
    'triage.cc',
    'xml.cc',
  ),
}

rules_includes = include_directories('include')
rules_dependencies = [
  parser,
  abseil,
  dependency('absl_flat_hash_map'),
  dependency('boost', include_type: 'system'),
  # Here it is linked ahead of DPDK's libbsd, which has deprecated wrappers of the same names.
  dependency('libmd'),
]

rules_private_dependencies = [
  dependency('expat'),
  dependency('libmd'),
  dependency('libsodium'),
  dependency('nlohmann_json'),
  dependency('tomlplusplus'),
]

rules_parts = []
foreach folder, sources : rules_sources
  rules_parts += static_library(
    'rules-' + folder,
    sources,
    cpp_args: folder == 'api' ? [version_flag] : [],
    include_directories: rules_includes,
    dependencies: [rules_dependencies, rules_private_dependencies],
    override_options: as_one_unit,
  )
endforeach
# Highway includes marks.cc again for each instruction set, so it is compiled alone.
rules_parts += static_library('marks', 'marks.cc', dependencies: [parser, highway])
rules_library = static_library('bluelight-rules', link_whole: rules_parts)

rules = declare_dependency(
  link_with: rules_library,
  include_directories: rules_includes,
  dependencies: rules_dependencies,
)
