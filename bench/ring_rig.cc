#include "bench/ring_rig.h"

#include "dataplane/node.h"

namespace bluelight {

RingRig::RingRig(const std::string& toml)
    : config_(ConfigFrom(toml)),
      wire_(*config_),
      reassembler_(counters_, [](const IpPacket&) { return Priority::kOrdinary; }) {
  inboxes_.emplace_back(1);
  worker_ = std::make_unique<Worker>(config_, NewIdentity(*config_), wire_.port(0), inboxes_,
                                     wire_.counters(0));
}

void RingRig::Send(const Endpoint& from, std::string_view message) {
  Verify(wire_.Send(from, config_->listeners.front().endpoint, message), "the ring is full");
}

// The node's clock runs only while the node does, so that the peers' own time causes no timeouts.
void RingRig::Run() {
  const Duration offset = MonotonicNow() - now_;
  while (worker_->Poll(now_)) now_ = MonotonicNow() - offset;
}

void RingRig::Collect(const Taker& take) {
  wire_.Collect([&](Octets bytes) {
    LinkFrame frame;
    IpPacket packet;
    UdpDatagram datagram;
    Verify(!DecodeEthernet(bytes, frame) && !DecodeIp(frame.payload, packet) &&
               packet.header_sum_is_right,
           "an IP header");
    if (packet.is_fragment && !reassembler_.Add(packet, Time())) return;
    Verify(!DecodeUdp(packet, datagram) && Load16(datagram.whole, 6) != 0 &&
               HasRightChecksum(datagram, false),
           "a UDP checksum");
    message_.Scan(AsText(datagram.payload));
    Verify(!CheckMessage(message_), message_.bytes());
    take(datagram.destination, message_);
  });
}

}  // namespace bluelight
