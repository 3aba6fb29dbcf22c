node_sources += {
  'sockets': files(
    'socket_address.cc',
    'sockets_driver.cc',
  ),
}
