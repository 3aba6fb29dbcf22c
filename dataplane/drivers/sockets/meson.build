node_sources += {'drivers-sockets': files('sockets_driver.cc')}
