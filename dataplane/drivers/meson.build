subdir('sockets')
subdir('dpdk')
