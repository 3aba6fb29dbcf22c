executable('embed', 'embed.c', dependencies: installed['bluelight'])
executable('b2bua', 'b2bua.c', dependencies: installed['bluelight'])
if dpdk.found()
  executable('embed_dpdk', 'embed_dpdk.c', dependencies: installed['bluelight-dpdk'])
endif
