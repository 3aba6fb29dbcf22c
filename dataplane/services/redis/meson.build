node_sources += {
  'services-redis': files(
    'number_leases.cc',
    'redis.cc',
    'replicator.cc',
  ),
}
