node_sources += {'services-tls': files('channel.cc', 'tls.cc')}
