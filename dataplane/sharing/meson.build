node_sources += {
  'sharing': files(
    'number_leases.cc',
    'redis.cc',
    'replicator.cc',
  ),
}
