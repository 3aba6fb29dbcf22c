#include "dataplane/net/host_stack.h"

#include <sodium/randombytes.h>

#include <bit>

#include "rules/base/bytes.h"

namespace bluelight {
namespace {

// TCP itself, or an ICMP error about it: "unreachable" and "too big".
bool ConcernsTcp(const IpPacket& packet) {
  if (packet.protocol == kProtocolTcp) return true;
  const Octets message = packet.payload;
  if (packet.is_fragment || message.size() < 8 + kIpv4Header) return false;
  if (packet.protocol == kProtocolIcmp) return message[0] == 3 && message[8 + 9] == kProtocolTcp;
  return packet.protocol == kProtocolIcmpv6 && (message[0] == 1 || message[0] == 2) &&
         message[8 + 6] == kProtocolTcp;
}

}  // namespace

HostStack::HostStack(const Interface& interface, Link& link, Counters& counters, size_t queue,
                     size_t queues)
    : interface_(interface),
      link_(link),
      counters_(counters),
      neighbours_(*this, counters),
      control_(interface, link, neighbours_),
      reassembler_(counters, [this](const IpPacket& beginning) { return Classify(beginning); }),
      announces_(queue == 0),
      next_id_(static_cast<uint32_t>((randombytes_random() * std::bit_ceil(queues)) + queue)),
      id_step_(static_cast<uint32_t>(std::bit_ceil(queues))),
      scratch_(kUdpHeader + kMaxDatagramSize) {}

void HostStack::Tick(Time now) {
  now_ = now;
  if (!std::exchange(started_, true) && !interface_.only_neighbour) {
    if (announces_) control_.Announce();
    for (const IpAddress& peer : interface_.known_peers) neighbours_.Resolve(peer, now);
  }
  neighbours_.RunTimers(now);
  reassembler_.Expire(now);
}

void HostStack::Receive(Octets frame, Hints hints, Receiver& receiver) {
  receiver_ = &receiver;
  if (const DropReason reason = OnFrame(frame, hints, true)) counters_.Add(*reason);
}

// The queue that received it has checked its VLAN, and has counted it.
void HostStack::Overhear(Octets frame) {
  static_cast<void>(OnFrame(frame, {.stripped_vlan = interface_.vlan}, false));
}

DropReason HostStack::OnFrame(Octets bytes, Hints hints, bool replies) {
  LinkFrame frame;
  if (const DropReason reason = DecodeEthernet(bytes, frame)) return reason;
  const bool to_group = frame.destination[0] % 2 != 0;
  if ((!to_group && frame.destination != interface_.mac) ||
      (hints.stripped_vlan != 0 ? hints.stripped_vlan : frame.vlan) != interface_.vlan) {
    return Counter::kDroppedNotForUs;
  }
  if (frame.ether_type == kEtherIpv4 || frame.ether_type == kEtherIpv6) {
    return OnIp(bytes, frame, hints, replies);
  }
  if (frame.ether_type != kEtherArp) return Counter::kDroppedOtherProtocol;
  if (replies) link_.Share(bytes);
  return control_.OnArp(frame, replies, now_);
}

DropReason HostStack::OnIp(Octets bytes, const LinkFrame& frame, Hints hints, bool replies) {
  IpPacket packet;
  if (const DropReason reason = DecodeIp(frame.payload, packet)) return reason;
  if (!packet.header_sum_is_right) return Counter::kDroppedBadChecksum;
  const bool v4 = packet.source.is_v4();
  const bool icmp = packet.protocol == (v4 ? kProtocolIcmp : kProtocolIcmpv6);
  const bool for_us = interface_.Owns(packet.destination);
  if (replies && for_us && packet.source.is_unicast() && ConcernsTcp(packet)) {
    return link_.PassToKernel(
        {frame.payload.data(), packet.payload.data() + packet.payload.size()});
  }
  if (icmp && !v4 && !packet.is_fragment) {
    if (replies) link_.Share(bytes);
    return control_.OnIcmp(frame, packet, replies, now_);
  }
  if (!for_us) return Counter::kDroppedNotForUs;
  if (!packet.source.is_unicast()) return Counter::kDroppedBadSource;
  if (!icmp && packet.protocol != kProtocolUdp) return Counter::kDroppedOtherProtocol;

  const bool in_pieces = packet.is_fragment;
  if (in_pieces) {
    packet.hop_limit = 0;  // Neighbour discovery may not come in fragments (RFC 6980).
    if (!reassembler_.Add(packet, now_)) return std::nullopt;
  }
  return icmp ? control_.OnIcmp(frame, packet, replies, now_)
              : OnUdp(packet, hints.checksum_verified && !in_pieces);
}

DropReason HostStack::OnUdp(const IpPacket& packet, bool verified) {
  UdpDatagram datagram;
  if (const DropReason reason = DecodeUdp(packet, datagram)) return reason;
  const std::optional<Flow> flow = FlowOf(packet);
  if (!flow) return Counter::kDroppedNotForUs;
  if (receiver_->Sheds(AsText(datagram.payload), *flow)) return std::nullopt;
  if (!verified && !HasRightChecksum(datagram, interface_.is_virtual))
    return Counter::kDroppedBadChecksum;
  receiver_->Deliver(AsText(datagram.payload), *flow);
  return std::nullopt;
}

// The payload begins with a UDP header.
std::optional<Flow> HostStack::FlowOf(const IpPacket& packet) const {
  const auto& listeners = interface_.listeners;
  const auto found =
      std::ranges::find(listeners, Endpoint{packet.destination, Load16(packet.payload, 2)});
  if (found == listeners.end()) return std::nullopt;
  return Flow{.remote = {packet.source, Load16(packet.payload, 0)},
              .listener = static_cast<uint8_t>(found - listeners.begin())};
}

Priority HostStack::Classify(const IpPacket& beginning) const {
  const std::optional<Flow> flow =
      beginning.protocol == kProtocolUdp ? FlowOf(beginning) : std::nullopt;
  if (!flow) return Priority::kOrdinary;
  return receiver_->Classify(AsText(beginning.payload.subspan(kUdpHeader)), *flow);
}

char* HostStack::Reserve(const Flow& flow, size_t size, Priority priority) {
  const IpAddress& next_hop = interface_.NextHopTo(flow.remote.address);
  const MacAddress* mac = neighbours_.Find(next_hop, priority, now_);
  if (mac == nullptr && interface_.only_neighbour) {
    mac = &*interface_.only_neighbour;
    neighbours_.Learn(next_hop, *mac, true, now_);
  }
  if (mac != nullptr) return Prepare(flow, *mac, size, priority);
  send_mode_ = SendMode::kAfterLookup;
  flow_ = {.remote = flow.remote, .listener = flow.listener};
  priority_ = priority;
  datagram_ = std::span(scratch_).first(kUdpHeader + size);
  return reinterpret_cast<char*>(datagram_.data() + kUdpHeader);
}

char* HostStack::Prepare(const Flow& flow, const MacAddress& mac, size_t size, Priority priority) {
  flow_ = flow;
  priority_ = priority;
  headers_ = interface_.Headers(mac, interface_.listeners[flow.listener].address,
                                flow.remote.address, kProtocolUdp);
  headers_.id = next_id_ += id_step_;
  datagram_ = std::span(scratch_).first(kUdpHeader + size);
  if (headers_.ip_size() + datagram_.size() > control_.MtuTo(flow.remote.address, now_)) {
    send_mode_ = SendMode::kInFragments;
  } else if (uint8_t* frame = link_.NewFrame(headers_.size() + datagram_.size(), priority)) {
    send_mode_ = SendMode::kInOneFrame;
    datagram_ = {WriteHeaders(frame, headers_, datagram_.size()), datagram_.size()};
  } else {
    send_mode_ = SendMode::kNowhere;
  }
  return reinterpret_cast<char*>(datagram_.data() + kUdpHeader);
}

void HostStack::Commit() {
  const Endpoint& own = interface_.listeners[flow_.listener];
  const IpAddress& peer = flow_.remote.address;
  switch (send_mode_) {
    case SendMode::kInOneFrame:
      WriteUdpHeader(datagram_, own, flow_.remote, interface_.offloads_udp_checksum);
      link_.SendFrame(interface_.offloads_udp_checksum ? headers_.size() : 0);
      break;
    case SendMode::kInFragments:
      WriteUdpHeader(datagram_, own, flow_.remote, false);
      SendPacket(link_, headers_, datagram_, control_.MtuTo(peer, now_), priority_);
      break;
    case SendMode::kAfterLookup:
      neighbours_.Hold(interface_.NextHopTo(peer), flow_, AsText(datagram_.subspan(kUdpHeader)),
                       priority_, now_);
      break;
    case SendMode::kNowhere:
      break;
  }
}

void HostStack::SendFromKernel(const IpAddress& destination, Octets packet) {
  const unsigned traffic_class = destination.is_v4() ? packet[1] : (Load16(packet, 0) >> 4U) % 256;
  const Priority priority =
      traffic_class / 4 == kUrgentTrafficClass / 4 ? Priority::kEmergency : Priority::kOrdinary;
  const IpAddress& next_hop = interface_.NextHopTo(destination);
  const MacAddress* mac = neighbours_.Find(next_hop, priority, now_);
  if (mac == nullptr) {
    neighbours_.Hold(next_hop, {{destination}, Transport::kTcp}, AsText(packet), priority, now_);
  } else if (uint8_t* room = FrameForPacket(*mac, destination, packet.size(), priority)) {
    CopyBytes(packet, room);
    link_.SendFrame(0);
  }
}

uint8_t* HostStack::FrameForPacket(const MacAddress& mac, const IpAddress& destination, size_t size,
                                   Priority priority) {
  const PacketHeaders headers = interface_.Headers(mac, destination, destination, kProtocolTcp);
  uint8_t* frame = link_.NewFrame(headers.link_size() + size, priority);
  return frame != nullptr
             ? WriteEthernet(frame, headers, destination.is_v4() ? kEtherIpv4 : kEtherIpv6)
             : nullptr;
}

void HostStack::Solicit(const IpAddress& neighbour, Priority priority) {
  if (!interface_.only_neighbour) control_.Solicit(neighbour, priority);
}

void HostStack::Release(const Flow& flow, const MacAddress& mac, const ByteStore& store,
                        const Blob& payload, Priority priority) {
  if (!flow.reliable()) {
    store.CopyTo(payload, Prepare(flow, mac, payload.size, priority));
    Commit();
  } else if (uint8_t* room = FrameForPacket(mac, flow.remote.address, payload.size, priority)) {
    store.CopyTo(payload, reinterpret_cast<char*>(room));
    link_.SendFrame(0);
  }
}

}  // namespace bluelight
