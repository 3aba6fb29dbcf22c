handset_library = static_library(
  'handset',
  'alternative.cc',
  'contents.cc',
  'digest_client.cc',
  'profile.cc',
  'proxy_link.cc',
  'registration.cc',
  'session.cc',
  'user_agent.cc',
  dependencies: cli,
  override_options: as_one_unit,
)
