pipeline_sources += {
  'net': files(
    'decode.cc',
    'encode.cc',
    'host_stack.cc',
    'interface.cc',
    'link_control.cc',
    'neighbours.cc',
    'reassembler.cc',
  ),
}
dataplane_for_each_cpu += files('checksum.cc')
