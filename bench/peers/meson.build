# Sofia-SIP runs in several programs, so that each ratio to it comes from one process.
sofia_library = static_library(
  'sofia',
  'sofia.cc',
  include_directories: project_root,
  dependencies: [corpus, google_benchmark, sofia],
)

other_peers = files('libre.cc', 'osip.cc', 'sofia_rewrite.cc')
