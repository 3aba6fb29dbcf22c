node_sources += {'services-dns': files('dns_records.cc', 'dns_view.cc', 'name_servers.cc', 'record_cache.cc', 'resolver.cc', 'sip_servers.cc')}
