#include "dataplane/drivers/dpdk/device.h"

#include <rte_ethdev.h>

#include <algorithm>
#include <cstring>

#include "dataplane/net/wire.h"

namespace bluelight {
namespace {

void Check(int result, const std::string& step) {
  if (result < 0) throw StartError("the DPDK port failed to " + step + ": " + ErrorText(-result));
}

rte_eth_conf Settings(const rte_eth_dev_info& info, const DpdkConfig& config, size_t queues) {
  rte_eth_conf settings{};
  settings.rxmode.mtu = config.mtu;
  settings.rxmode.offloads = info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_UDP_CKSUM;
  settings.txmode.offloads = info.tx_offload_capa & RTE_ETH_TX_OFFLOAD_UDP_CKSUM;
  // Without an RSS hash the first queue gets everything. Fragments have no ports, so a datagram's
  // fragments still meet on one queue.
  const uint64_t hashed = info.flow_type_rss_offloads & (RTE_ETH_RSS_IP | RTE_ETH_RSS_UDP);
  if (queues > 1 && hashed != 0) {
    settings.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    settings.rx_adv_conf.rss_conf.rss_hf = hashed;
  }
  return settings;
}

}  // namespace

Device::Device(uint16_t id, const DpdkConfig& config, const DeviceLayout& layout) : id_(id) {
  rte_eth_dev_info info{};
  Check(rte_eth_dev_info_get(id, &info), "describe itself");
  const auto queues = std::min<uint16_t>(
      {static_cast<uint16_t>(layout.queues), info.max_rx_queues, info.max_tx_queues});
  const rte_eth_conf settings = Settings(info, config, queues);
  offloads_udp_checksum_ = settings.txmode.offloads != 0;
  Check(rte_eth_dev_configure(id, queues, queues, &settings),
        "take " + std::to_string(queues) + " queues and an MTU of " + std::to_string(config.mtu));

  auto receive_slots = static_cast<uint16_t>(layout.receive_buffers / 2);
  uint16_t transmit_slots = FrameQueue::kTransmitBuffers / 2;
  Check(rte_eth_dev_adjust_nb_rx_tx_desc(id, &receive_slots, &transmit_slots), "size its queues");
  const int socket = rte_eth_dev_socket_id(id);
  for (uint16_t queue = 0; queue < queues; ++queue) {
    queues_.emplace_back(id, queue, layout, FrameSizeFor(config.mtu), socket);
    Check(rte_eth_rx_queue_setup(id, queue, receive_slots, socket, nullptr,
                                 queues_.back().receive_buffers.get()),
          "set up a receive queue");
    Check(rte_eth_tx_queue_setup(id, queue, transmit_slots, socket, nullptr),
          "set up a transmit queue");
  }
  Check(rte_eth_dev_start(id), "start");
  SetUpAddress(config);
}

// The host stack filters by address itself, so a port may pass on more than is ours.
void Device::SetUpAddress(const DpdkConfig& config) {
  rte_ether_addr address{};
  Check(rte_eth_macaddr_get(id_, &address), "tell its MAC address");
  std::memcpy(mac_.data(), address.addr_bytes, mac_.size());
  bool filters_right = rte_eth_allmulticast_enable(id_) == 0;  // For neighbour solicitations.
  if (config.mac && config.mac != mac_) {
    mac_ = *config.mac;
    filters_right = false;
  }
  if (!filters_right) rte_eth_promiscuous_enable(id_);
}

Device::~Device() {
  rte_eth_dev_stop(id_);
  rte_eth_dev_close(id_);
}

uint64_t Device::LostFrames() const {
  rte_eth_stats stats{};
  rte_eth_stats_get(id_, &stats);
  return stats.imissed + stats.ierrors + stats.rx_nombuf;
}

}  // namespace bluelight
