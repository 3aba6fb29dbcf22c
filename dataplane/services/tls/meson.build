node_sources += {'services-tls': files('tls.cc')}
