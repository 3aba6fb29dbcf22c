node_sources += {'sockets': files('sockets_driver.cc')}
