// Bluelight's pipeline for a program that owns EAL, its ports and its cores: frames in, frames out.
// It is a host on the link, with the addresses of the configuration's listeners, and has the lanes
// that put emergencies first. It starts no thread and touches no port.
//
//   while (running) {
//     unsigned count = rte_eth_rx_burst(port, queue, in, BLUELIGHT_MAX_BURST);
//     bluelight_pipeline_run(pipeline, worker, in, count, out, &out_count, now);
//     rte_eth_tx_burst(port, queue, out, out_count);
//   }
//
// libbluelight-dpdk has all of libbluelight in it, so link one or the other.

#ifndef BLUELIGHT_DPDK_H_
#define BLUELIGHT_DPDK_H_

// NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C.
#include <bluelight/bluelight.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rte_mbuf;

typedef struct bluelight_pipeline bluelight_pipeline;

enum { BLUELIGHT_MAX_BURST = 256 };

typedef struct bluelight_port {
  size_t size;
  uint8_t mac[6];
  int socket_id;               // The NUMA node for our buffers, or SOCKET_ID_ANY.
  bool offloads_udp_checksum;  // You have turned on RTE_ETH_TX_OFFLOAD_UDP_CKSUM.
  bool is_virtual;             // A kernel sends to it, and may leave UDP checksums unfinished.
} bluelight_port;

// Call it after `rte_eal_init`. It has `dataplane.workers` workers, and takes 8 MB of DPDK's memory
// for each. Of [dataplane.dpdk] it reads `gateway`, `subnets`, `vlan` and `mtu`.
//
// `host` may be NULL. Its `send` gets only what goes over a stream or a security association. With
// several workers, its callbacks come on each worker's own thread.
bluelight_result bluelight_pipeline_new(const bluelight_config* config, const bluelight_port* port,
                                        const bluelight_host* host, bluelight_pipeline** pipeline);
// First stop the other workers, and the port, so that it gives back the frames that it still has.
// From a callback it takes effect when your outer call returns, and that round gives no frames.
void bluelight_pipeline_free(bluelight_pipeline* pipeline);

// One round of a worker. Call it all the time, with or without frames, each worker from one thread.
//
// Unless it returns BLUELIGHT_BAD_ARGUMENT or BLUELIGHT_BUSY, it takes and frees the frames of
// `in`, up to BLUELIGHT_MAX_BURST. Any frame may go to any worker, but the fragments of a datagram
// must go to the same one. Give it all that the port has: it takes in far more than it serves, so
// that overload costs only ordinary messages.
//
// `out_count` is the room in `out`, and gets how many frames are there, the urgent ones first. Send
// or free them. They are from several pools, so do not use RTE_ETH_TX_OFFLOAD_MBUF_FAST_FREE.
bluelight_result bluelight_pipeline_run(bluelight_pipeline* pipeline, unsigned worker,
                                        struct rte_mbuf* const* in, unsigned in_count,
                                        struct rte_mbuf** out, unsigned* out_count,
                                        bluelight_time now);

// A worker's engine, or NULL past the last. It is the pipeline's, and is for that worker's thread.
// Give it what comes over streams or security associations, and the answers to its look-ups. Its
// timers run with the rounds.
bluelight_engine* bluelight_pipeline_engine(bluelight_pipeline* pipeline, unsigned worker);

// The worker that keeps the registrations of a handset at that address.
unsigned bluelight_pipeline_owner(const bluelight_pipeline* pipeline,
                                  const bluelight_endpoint* handset);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming)

#endif  // BLUELIGHT_DPDK_H_
