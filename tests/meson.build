wanted = get_option('tests')
gtest = [
  dependency('gmock', required: wanted, disabler: true),
  dependency('gtest_main', required: wanted, disabler: true),
]
# The code under test is optimised. The tests themselves only need to compile quickly.
quick = ['optimization=0']

support_library = static_library(
  'test-support',
  'support/configs.cc',
  'support/lab.cc',
  'support/peer.cc',
  'support/sip.cc',
  dependencies: [rules, gtest],
  override_options: quick,
)
support = declare_dependency(link_with: support_library, dependencies: [rules, corpus, gtest])

suites = {
  'parser': {
    'sources': [
      'parser/editor_test.cc',
      'parser/message_test.cc',
      'parser/multipart_test.cc',
      'parser/scan_test.cc',
      'parser/stream_framer_test.cc',
      'parser/values_test.cc',
    ],
    'dependencies': highway,
  },
  'rules': {
    'sources': [
      'rules/charging_test.cc',
      'rules/config/config_test.cc',
      'rules/ecscf/ecscf_test.cc',
      'rules/emergency_identifiers_test.cc',
      'rules/endpoint_test.cc',
      'rules/location/cell_routing_test.cc',
      'rules/pcscf/registered_test.cc',
      'rules/pcscf/registration_test.cc',
      'rules/pcscf/unregistered_test.cc',
      'rules/proxy/dialogs_test.cc',
      'rules/proxy/failover_test.cc',
      'rules/proxy/forwarding_test.cc',
      'rules/proxy/limits_test.cc',
      'rules/proxy/next_hops_test.cc',
      'rules/proxy/token_test.cc',
      'rules/proxy/transactions_test.cc',
      'rules/proxy/transports_test.cc',
      'rules/state/state_test.cc',
      'rules/triage_test.cc',
    ],
  },
  'allocation': {
    'sources': [
      'rules/allocation_test.cc',
    ],
  },
  'dataplane': {
    'sources': [
      'dataplane/byte_ring_test.cc',
      'dataplane/net/checksum_test.cc',
      'dataplane/net/host_stack_test.cc',
      'dataplane/net/reassembler_test.cc',
      'dataplane/worker_test.cc',
    ],
    'dependencies': [dataplane, highway],
  },
  'dpdk': {
    'sources': [
      'dataplane/dpdk/ring_port_test.cc',
    ],
    'dependencies': dpdk.found() ? dataplane : disabler(),
  },
}

foreach name, suite : suites
  program = executable(
    name + '_test',
    suite['sources'],
    dependencies: [support, suite.get('dependencies', [])],
    override_options: quick,
  )
  test(name, program, protocol: 'gtest', timeout: 600)
endforeach
