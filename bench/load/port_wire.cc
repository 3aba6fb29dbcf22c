#include <rte_ethdev.h>

#include "bench/load/wire.h"
#include "dataplane/base/clock.h"
#include "dataplane/drivers/dpdk/device.h"
#include "dataplane/net/encode.h"
#include "dataplane/net/reassembler.h"
#include "parser/message.h"
#include "rules/base/bytes.h"

namespace bluelight {
namespace {

constexpr size_t kBurst = 32;
constexpr size_t kMtu = 1500;
constexpr size_t kArpSize = 28;

class PortWire final : public LoadWire, private FrameSink {
 public:
  PortWire(uint16_t port, const DpdkConfig& settings, const DeviceLayout& layout,
           const IpAddress& own, const IpAddress& node)
      : device_(port, settings, layout),
        node_(node),
        headers_{.destination_mac = {255, 255, 255, 255, 255, 255}, .source_mac = device_.mac()} {
    const Time deadline = MonotonicNow() + std::chrono::seconds(10);
    for (Time ask{}; !knows_node_;
         Poll([](const Endpoint&, const Endpoint&, std::string_view) {})) {
      if (MonotonicNow() > deadline) throw StartError("the node does not answer ARP");
      if (MonotonicNow() < ask) continue;
      ask = MonotonicNow() + std::chrono::milliseconds(200);
      SendArp(1, own.octets());
    }
  }

  char* Reserve(const Endpoint& from, const Endpoint& to, size_t size) override {
    Address(from, to);
    const size_t whole = kUdpHeader + size;
    uint8_t* frame = kIpv4Header + whole <= kMtu ? NewFrame(headers_.size() + whole, {}) : nullptr;
    datagram_ = {frame != nullptr ? WriteHeaders(frame, headers_, whole) : scratch_.data(), whole};
    return reinterpret_cast<char*>(&datagram_[kUdpHeader]);
  }

  void Commit() override {
    WriteUdpHeader(datagram_, from_, to_, false);
    if (datagram_.data() == scratch_.data()) SendPacket(*this, headers_, datagram_, kMtu, {});
  }

  void Flush() override {
    const size_t sent = rte_eth_tx_burst(device_.id(), 0, frames_.data(), count_);
    for (size_t i = sent; i < count_; ++i) unsent_call_frames_ += of_call_[i] ? 1 : 0;
    rte_pktmbuf_free_bulk(frames_.data() + sent, std::exchange(count_, 0) - sent);
  }

  [[nodiscard]] uint64_t unsent_call_frames() const override { return unsent_call_frames_; }

  void SendFragment(const Endpoint& from, const Endpoint& to, std::string_view beginning) override {
    Address(from, to);
    CopyBytes(beginning.substr(0, kMtu), &scratch_[kUdpHeader]);
    FieldWriter(scratch_.data()).U16(from.port).U16(to.port).U16(2 * kMtu).U16(0);
    frames_allowed_ = 1;
    SendPacket(*this, headers_, std::span(scratch_).first(2 * kMtu), kMtu, {});
    frames_allowed_ = SIZE_MAX;
  }

  void Poll(const Taker& take) override {
    std::array<rte_mbuf*, kBurst> frames{};
    const size_t count = rte_eth_rx_burst(device_.id(), 0, frames.data(), kBurst);
    for (const rte_mbuf* each : std::span(frames).first(count)) {
      LinkFrame frame;
      IpPacket packet;
      UdpDatagram datagram;
      if (DecodeEthernet({rte_pktmbuf_mtod(each, const uint8_t*), each->data_len}, frame) ||
          frame.source == device_.mac())
        continue;
      if (frame.ether_type == kEtherArp) {
        OnArp(frame);
      } else if (!DecodeIp(frame.payload, packet) && packet.protocol == kProtocolUdp &&
                 (!packet.is_fragment || reassembler_.Add(packet, {})) &&
                 !DecodeUdp(packet, datagram)) {
        take(datagram.source, datagram.destination, AsText(datagram.payload));
      }
    }
    rte_pktmbuf_free_bulk(frames.data(), count);
  }

 private:
  void Address(const Endpoint& from, const Endpoint& to) {
    from_ = from;
    to_ = to;
    headers_.source = from.address;
    headers_.destination = to.address;
    ++headers_.id;
  }

  uint8_t* NewFrame(size_t size, Priority /*priority*/) override {
    if (count_ == frames_.size()) Flush();
    rte_mbuf* frame = frames_allowed_ != 0 ? pool_.Take() : nullptr;
    if (frame == nullptr) return nullptr;
    --frames_allowed_;
    of_call_[count_] = from_.port == kCallerPort;
    frames_[count_++] = frame;
    frame->pkt_len = frame->data_len = static_cast<uint16_t>(size);
    return rte_pktmbuf_mtod(frame, uint8_t*);
  }
  void SendFrame(size_t /*udp_offset*/) override {}

  // RFC 826.
  void SendArp(uint16_t operation, Octets as) {
    uint8_t* frame = NewFrame(kEthernetHeader + kArpSize, {});
    if (frame == nullptr) return;
    FieldWriter out(WriteEthernet(frame, headers_, kEtherArp));
    out.U16(1)
        .U16(kEtherIpv4)
        .U8(6)
        .U8(4)
        .U16(operation)
        .Bytes(device_.mac())
        .Bytes(as)
        .Bytes(headers_.destination_mac)
        .Bytes(node_.octets());
    Flush();
  }

  void OnArp(const LinkFrame& frame) {
    const Octets arp = frame.payload;
    if (arp.size() < kArpSize || !std::ranges::equal(arp.subspan(14, 4), node_.octets())) return;
    headers_.destination_mac = LoadMac(arp, 8);
    knows_node_ = true;
    if (Load16(arp, 6) == 1 && !std::ranges::equal(arp.subspan(24, 4), node_.octets()))
      SendArp(2, arp.subspan(24, 4));
  }

  Device device_;
  MbufPool pool_{8192, 2048, SOCKET_ID_ANY};
  IpAddress node_;
  PacketHeaders headers_;
  bool knows_node_ = false;
  Counters counters_;
  Reassembler reassembler_{counters_, [](const IpPacket&) { return Priority::kOrdinary; }};
  std::array<rte_mbuf*, kBurst> frames_{};
  size_t count_ = 0;
  std::array<bool, kBurst> of_call_{};
  uint64_t unsent_call_frames_ = 0;
  size_t frames_allowed_ = SIZE_MAX;
  Endpoint from_;
  Endpoint to_;
  std::span<uint8_t> datagram_;
  std::vector<uint8_t> scratch_ = std::vector<uint8_t>(kUdpHeader + kMaxDatagramSize);
};

}  // namespace

std::unique_ptr<LoadWire> OpenPortWire(const std::string& device, const IpAddress& own,
                                       const IpAddress& node) {
  DpdkConfig settings = {.port = device};
  const OpenedPort port = OpenPort(settings, 1, 64);
  return std::make_unique<PortWire>(port.id, settings, port.layout, own, node);
}

std::unique_ptr<LoadWire> AdoptPortWire(uint16_t port, const IpAddress& own,
                                        const IpAddress& node) {
  return std::make_unique<PortWire>(port, DpdkConfig{.mac = {{2, 0, 0, 0, 0, 0xFE}}},
                                    DeviceLayout{.receive_buffers = 64}, own, node);
}

}  // namespace bluelight
