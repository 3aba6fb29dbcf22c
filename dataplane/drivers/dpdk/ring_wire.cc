#include "dataplane/drivers/dpdk/ring_wire.h"

#include <rte_eth_ring.h>
#include <rte_ethdev.h>
#include <rte_ring.h>

#include "dataplane/drivers/dpdk/device.h"
#include "dataplane/drivers/dpdk/dpdk_driver.h"
#include "dataplane/drivers/dpdk/eal.h"
#include "dataplane/net/encode.h"
#include "rules/base/bytes.h"
#include "rules/load/node_config.h"

namespace bluelight {
namespace {

constexpr MacAddress kOurMac = {2, 0, 0, 0, 0, 0xFE};

struct FreeRing {
  void operator()(rte_ring* ring) const { rte_ring_free(ring); }
};
using Ring = std::unique_ptr<rte_ring, FreeRing>;

Ring NewRing() {
  Ring ring(rte_ring_create(UniqueName("ring").c_str(), RingWire::kCapacity + 1, SOCKET_ID_ANY,
                            RING_F_SP_ENQ | RING_F_SC_DEQ));
  if (!ring) throw StartError("DPDK has no memory for a ring: " + DpdkError());
  return ring;
}

// One queue's pair of rings. The frames of a datagram go in together or not at all.
struct Cable final : FrameSink {
  explicit Cable(size_t frame_size) : pool(RingWire::kCapacity + 256, frame_size, SOCKET_ID_ANY) {}

  uint8_t* NewFrame(size_t size, Priority /*priority*/) override {
    rte_mbuf* frame = pool.Take();
    if (frame == nullptr) return nullptr;
    frames.push_back(frame);
    return reinterpret_cast<uint8_t*>(rte_pktmbuf_append(frame, size));
  }
  void SendFrame(size_t /*udp_offset*/) override {}

  bool Push() {
    const bool taken =
        rte_ring_sp_enqueue_bulk(inward.get(), reinterpret_cast<void**>(frames.data()),
                                 frames.size(), nullptr) != 0;
    if (!taken) rte_pktmbuf_free_bulk(frames.data(), frames.size());
    frames.clear();
    return taken;
  }

  MbufPool pool;
  Ring inward = NewRing();
  Ring outward = NewRing();
  std::vector<rte_mbuf*> frames;
};

}  // namespace

struct RingWire::Parts {
  std::deque<Cable> cables;
  WorkerCounters counters;
  std::unique_ptr<Driver> driver;
  PacketHeaders headers;
  size_t mtu = 0;
  std::vector<uint8_t> datagram = std::vector<uint8_t>(kUdpHeader + kMaxDatagramSize);
};

RingWire::RingWire(const NodeConfig& config, size_t queues) : parts_(std::make_unique<Parts>()) {
  const DpdkConfig& dpdk = config.dataplane.dpdk;
  StartEal({.megabytes = 256});
  std::vector<rte_ring*> inward;
  std::vector<rte_ring*> outward;
  for (size_t queue = 0; queue < queues; ++queue) {
    const Cable& cable = parts_->cables.emplace_back(FrameSizeFor(dpdk.mtu));
    inward.push_back(cable.inward.get());
    outward.push_back(cable.outward.get());
    parts_->counters.emplace_back();
  }
  const int port = rte_eth_from_rings(UniqueName("wire").c_str(), inward.data(), queues,
                                      outward.data(), queues, 0);
  if (port < 0) throw StartError("DPDK cannot create a ring port: " + DpdkError());
  parts_->driver = AdoptDpdkPort(port, kOurMac, config, parts_->counters);

  rte_ether_addr address{};
  rte_eth_macaddr_get(port, &address);
  parts_->headers = {dpdk.mac.value_or(LoadMac(address.addr_bytes, 0)), kOurMac, dpdk.vlan};
  parts_->mtu = dpdk.mtu;
}

RingWire::~RingWire() = default;

Port& RingWire::port(size_t queue) { return parts_->driver->port(queue); }

Counters& RingWire::counters(size_t queue) { return parts_->counters[queue]; }

uint16_t RingWire::OpenFarEnd() {
  rte_ring* from_node = parts_->cables.front().outward.get();
  rte_ring* to_node = parts_->cables.front().inward.get();
  const int port = rte_eth_from_rings(UniqueName("far").c_str(), &from_node, 1, &to_node, 1, 0);
  if (port < 0) throw StartError("DPDK cannot create a ring port: " + DpdkError());
  return port;
}

bool RingWire::Send(const Endpoint& from, const Endpoint& to, std::string_view payload,
                    size_t queue) {
  const std::span<uint8_t> datagram =
      std::span(parts_->datagram).first(kUdpHeader + payload.size());
  CopyBytes(AsOctets(payload), datagram.data() + kUdpHeader);
  WriteUdpHeader(datagram, from, to, false);
  PacketHeaders& headers = parts_->headers;
  headers.source = from.address;
  headers.destination = to.address;
  ++headers.id;
  SendPacket(parts_->cables[queue], headers, datagram, parts_->mtu, Priority::kOrdinary);
  return parts_->cables[queue].Push();
}

size_t RingWire::Collect(const std::function<void(Octets)>& take, size_t queue) {
  std::array<rte_mbuf*, Port::kBurst> frames{};
  size_t total = 0;
  while (const size_t count = rte_ring_sc_dequeue_burst(parts_->cables[queue].outward.get(),
                                                        reinterpret_cast<void**>(frames.data()),
                                                        frames.size(), nullptr)) {
    for (const rte_mbuf* frame : std::span(frames).first(count)) {
      take({rte_pktmbuf_mtod(frame, const uint8_t*), frame->data_len});
    }
    rte_pktmbuf_free_bulk(frames.data(), count);
    total += count;
  }
  return total;
}

}  // namespace bluelight
