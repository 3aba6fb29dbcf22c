#include "bench/ring_rig.h"

#include "dataplane/node/node.h"

namespace bluelight {

RingRig::RingRig(const std::string& toml)
    : config_(ConfigFrom(toml)),
      wire_(*config_, config_->workers),
      reassembler_(counters_, [](const IpPacket&) { return Priority::kOrdinary; }) {
  const size_t count = config_->workers;
  const SecretKey key = NewIdentity(*config_).key;
  for (size_t i = 0; i < count; ++i) {
    inboxes_.emplace_back(count);
    workers_.emplace_back(config_, EngineIdentity{key, {i, i}, static_cast<uint8_t>(i)},
                          wire_.port(i), inboxes_, wire_.counters(i));
  }
}

// A NIC's hash knows nothing of who owns a call, so the queues simply take turns.
void RingRig::Send(const Endpoint& from, std::string_view message, RoleKind to) {
  Verify(wire_.Send(from, config_->listeners[config_->FirstListener(to)].endpoint, message,
                    ++next_queue_ % workers_.size()),
         "the ring is full");
}

// The node's clock runs only while the node does, so that the peers' own time causes no timeouts.
void RingRig::Run() {
  const Duration offset = MonotonicNow() - now_;
  do {
    second_has_work_ = workers_.size() > 1;
    for (bool busy = true; busy || second_has_work_;) busy = workers_.front().Poll(now_);
  } while (!std::ranges::all_of(inboxes_, &Inbox::empty));
  if (clock_runs_) now_ = MonotonicNow() - offset;
}

void RingRig::RunSecondWorker(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    if (second_has_work_ && !workers_.back().Poll(now_)) second_has_work_ = false;
  }
}

void RingRig::Collect(const Taker& take) {
  const auto check = [&](Octets bytes) {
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
  };
  for (size_t queue = 0; queue < workers_.size(); ++queue) wire_.Collect(check, queue);
}

}  // namespace bluelight
