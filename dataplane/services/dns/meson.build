node_sources += {'services-dns': files('resolver.cc')}
