node_sources += {'services-control': files('control_loop.cc')}
