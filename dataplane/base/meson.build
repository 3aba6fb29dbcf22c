node_sources += {'base': files('socket_address.cc')}
