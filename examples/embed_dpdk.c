// A DPDK application that owns EAL, a port and its loop, and has Bluelight route the SIP on that
// port. It runs one worker until SIGINT or SIGTERM.
//
//   cc embed_dpdk.c $(pkg-config --cflags --libs bluelight-dpdk) -o embed_dpdk
//   ./embed_dpdk --no-huge --no-pci -m 256 --vdev net_tap0,iface=sip0 -- node.toml

#include <bluelight/dpdk.h>
#include <rte_ethdev.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static volatile sig_atomic_t stopping = 0;

static void stop(int signal_number) { stopping = signal_number; }

static void complain(void* user, bool is_error, const char* text) {
  (void)user, (void)is_error;
  fprintf(stderr, "%s\n", text);
}

static bluelight_time monotonic_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (now.tv_sec * 1000000000LL) + now.tv_nsec;
}

static bool start_port(uint16_t port) {
  const struct rte_eth_conf settings = {0};
  struct rte_mempool* pool =
      rte_pktmbuf_pool_create("receive", 4095, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE, SOCKET_ID_ANY);
  return pool != NULL && rte_eth_dev_configure(port, 1, 1, &settings) == 0 &&
         rte_eth_rx_queue_setup(port, 0, 1024, SOCKET_ID_ANY, NULL, pool) == 0 &&
         rte_eth_tx_queue_setup(port, 0, 1024, SOCKET_ID_ANY, NULL) == 0 &&
         rte_eth_dev_start(port) == 0;
}

static void serve(uint16_t port, bluelight_pipeline* pipeline) {
  struct rte_mbuf* in[BLUELIGHT_MAX_BURST];
  struct rte_mbuf* out[BLUELIGHT_MAX_BURST];
  while (stopping == 0) {
    const unsigned received = rte_eth_rx_burst(port, 0, in, BLUELIGHT_MAX_BURST);
    unsigned count = BLUELIGHT_MAX_BURST;
    bluelight_pipeline_run(pipeline, 0, in, received, out, &count, monotonic_now());
    // An emergency may be among them, so a full queue is waited for.
    unsigned sent = 0;
    while (sent < count && stopping == 0)
      sent += rte_eth_tx_burst(port, 0, out + sent, count - sent);
    rte_pktmbuf_free_bulk(out + sent, count - sent);
  }
}

int main(int argc, char** argv) {
  const int used = rte_eal_init(argc, argv);
  if (used < 0 || argc - used != 2) rte_exit(2, "usage: embed_dpdk EAL-OPTIONS -- CONFIG\n");
  const uint16_t port = rte_eth_find_next(0);
  if (!start_port(port)) rte_exit(1, "cannot start the first port\n");
  rte_eth_promiscuous_enable(port);

  // The port's own address is the kernel's end on a TAP device, so we take another.
  const bluelight_port traits = {.size = sizeof traits,
                                 .mac = {2, 0, 0, 0, 0, 1},
                                 .socket_id = SOCKET_ID_ANY,
                                 .is_virtual = true};
  bluelight_config* config = NULL;
  bluelight_pipeline* pipeline = NULL;
  bluelight_result result = bluelight_config_load(argv[argc - 1], NULL, complain, NULL, &config);
  if (result == BLUELIGHT_OK) result = bluelight_pipeline_new(config, &traits, NULL, &pipeline);
  bluelight_config_free(config);
  if (result != BLUELIGHT_OK) rte_exit(1, "%s\n", bluelight_result_text(result));
  if (bluelight_pipeline_engine(pipeline, 1) != NULL)
    rte_exit(1, "this loop runs one worker; set dataplane.workers = 1\n");

  signal(SIGINT, stop);
  signal(SIGTERM, stop);
  fprintf(stderr, "ready\n");
  serve(port, pipeline);

  for (size_t index = 0; bluelight_counter_name(index) != NULL; ++index) {
    const char* name = bluelight_counter_name(index);
    const unsigned long long count =
        bluelight_engine_counter(bluelight_pipeline_engine(pipeline, 0), name);
    if (count != 0) printf("%s %llu\n", name, count);
  }
  rte_eth_dev_stop(port);
  bluelight_pipeline_free(pipeline);
  return rte_eal_cleanup() == 0 ? 0 : 1;
}
