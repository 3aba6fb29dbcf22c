ragel = generator(
  find_program('ragel'),
  output: '@BASENAME@.cc',
  arguments: ['-G2', '-I', meson.current_source_dir(), '-o', '@OUTPUT@', '@INPUT@'],
  depends: custom_target(
    # Ragel writes no dependency file, so this stamp reruns it when the shared rules change.
    input: 'common.rl',
    output: 'common.stamp',
    command: ['touch', '@OUTPUT@'],
  ),
)

machines = ragel.process(
  'address.rl',
  'credentials.rl',
  'informational.rl',
  'media_type.rl',
  'parameters.rl',
  'scalars.rl',
  'start_line.rl',
  'token.rl',
  'uri.rl',
  'via.rl',
)
