wanted = get_option('tests')
gtest = [
  dependency('gmock', required: wanted, disabler: true),
  dependency('gtest_main', required: wanted, disabler: true),
]
# The code under test is optimised. The tests themselves only need to compile quickly.
quick = ['optimization=0'] + as_one_unit

support_library = static_library(
  'test-support',
  'support/configs.cc',
  'support/lab.cc',
  'support/located.cc',
  'support/peer.cc',
  'support/seeds.cc',
  'support/sip.cc',
  dependencies: [rules, gtest],
  override_options: quick,
)
# Other people's messages. They are not part of the project, so they may be absent.
outside = meson.project_source_root() / '..' / 'shared' / 'outside'
support = declare_dependency(
  link_with: support_library,
  compile_args: '-DBLUELIGHT_OUTSIDE="@0@"'.format(outside),
  dependencies: [rules, corpus, gtest],
)

test_sources = {
  'parser': {
    'top': files(
      'parser/editor_test.cc',
      'parser/message_test.cc',
      'parser/multipart_test.cc',
      'parser/scan_test.cc',
      'parser/stream_framer_test.cc',
      'parser/values_test.cc',
    ),
  },
  'rules': {
    'config': files(
      'rules/config/config_test.cc',
      'rules/config/routing_data_test.cc',
    ),
    'ecscf': files(
      'rules/ecscf/dialog_events_test.cc',
      'rules/ecscf/ecscf_test.cc',
      'rules/ecscf/identity_test.cc',
      'rules/ecscf/next_hop_test.cc',
      'rules/ecscf/sessions_test.cc',
      'rules/ecscf/use_of_lrf_test.cc',
    ),
    'location': files(
      'rules/location/boundaries_test.cc',
      'rules/location/cell_routing_test.cc',
      'rules/location/pidf_test.cc',
      'rules/location/sources_test.cc',
    ),
    'lrf': files(
      'rules/lrf/lrf_test.cc',
    ),
    'pcscf': files(
      'rules/pcscf/deregistration_test.cc',
      'rules/pcscf/ownership_test.cc',
      'rules/pcscf/reaching_test.cc',
      'rules/pcscf/registered_test.cc',
      'rules/pcscf/registration_test.cc',
      'rules/pcscf/steering_test.cc',
      'rules/pcscf/trust_boundary_test.cc',
      'rules/pcscf/unregistered_test.cc',
    ),
    'proxy': files(
      'rules/proxy/dialogs_test.cc',
      'rules/proxy/failing_streams_test.cc',
      'rules/proxy/failover_test.cc',
      'rules/proxy/forwarding_test.cc',
      'rules/proxy/limits_test.cc',
      'rules/proxy/next_hops_test.cc',
      'rules/proxy/other_vendors_test.cc',
      'rules/proxy/siblings_test.cc',
      'rules/proxy/token_test.cc',
      'rules/proxy/transactions_test.cc',
      'rules/proxy/transports_test.cc',
      'rules/proxy/tried_targets_test.cc',
    ),
    'scscf': files(
      'rules/scscf/registrar_test.cc',
      'rules/scscf/routing_test.cc',
    ),
    'state': files(
      'rules/state/state_test.cc',
    ),
    'top': files(
      'rules/charging_test.cc',
      'rules/emergency_identifiers_test.cc',
      'rules/endpoint_test.cc',
      'rules/shared_record_test.cc',
      'rules/triage_test.cc',
    ),
  },
  'api': {
    'api': files(
      'rules/api/embedding_test.cc',
    ),
  },
  'allocation': {
    'top': files(
      'rules/allocation_test.cc',
    ),
  },
  'dataplane': {
    'net': files(
      'dataplane/net/checksum_test.cc',
      'dataplane/net/host_stack_test.cc',
      'dataplane/net/reassembler_test.cc',
    ),
    'top': files(
      'dataplane/byte_ring_test.cc',
      'dataplane/overload_test.cc',
      'dataplane/worker_test.cc',
    ),
  },
  'dpdk': {
    'dpdk': files(
      'dataplane/dpdk/pipeline_api_test.cc',
      'dataplane/dpdk/ring_port_test.cc',
    ),
  },
}

suites = {
  'parser': [highway],
  'rules': [],
  'allocation': [],
  'api': [installed['bluelight'], gtest],
  'dataplane': [dataplane, highway],
  'dpdk': dpdk.found() ? [dataplane, dpdk] : [disabler()],
}

foreach name, own : suites
  # The interface is tested as users have it: through the shared library alone.
  dependencies = name == 'api' ? own : [support, own]
  parts = []
  foreach folder, sources : test_sources[name]
    parts += static_library(
      'test-@0@-@1@'.format(name, folder),
      sources,
      dependencies: dependencies,
      override_options: quick,
    )
  endforeach
  program = executable(name + '_test', link_whole: parts, dependencies: dependencies)
  test(name, program, protocol: 'gtest', timeout: 600)
endforeach

scenes = static_library('test-scenes', 'released/scenes.cc', dependencies: support, override_options: quick)
released_test = executable(
  'released_test',
  'released/upgrade_test.cc',
  cpp_args: '-DBLUELIGHT_RELEASED="@0@"'.format(meson.current_source_dir() / 'released'),
  link_with: scenes,
  dependencies: support,
  override_options: quick,
)
test('released', released_test, protocol: 'gtest', timeout: 600)
executable(
  'record_release',
  'released/record.cc',
  link_with: scenes,
  dependencies: support,
  override_options: quick,
  build_by_default: false,
)

executable(
  'simulate',
  'simulation/access_network.cc',
  'simulation/agent.cc',
  'simulation/call_judge.cc',
  'simulation/caller.cc',
  'simulation/core.cc',
  'simulation/crowd.cc',
  'simulation/handset.cc',
  'simulation/handset_judge.cc',
  'simulation/judge.cc',
  'simulation/liar.cc',
  'simulation/main.cc',
  'simulation/node.cc',
  'simulation/observer.cc',
  'simulation/phone.cc',
  'simulation/profile.cc',
  'simulation/psap.cc',
  'simulation/registrant.cc',
  'simulation/scenario.cc',
  'simulation/sip_text.cc',
  'simulation/stream_host.cc',
  'simulation/streams.cc',
  'simulation/subscriber.cc',
  'simulation/trust_domain.cc',
  'simulation/world.cc',
  dependencies: [rules, gtest, dependency('absl_flags'), dependency('absl_flags_parse')],
  override_options: ['optimization=1'] + as_one_unit,
)
