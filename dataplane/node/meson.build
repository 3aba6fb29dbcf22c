node_sources += {'node': files('node.cc')}
