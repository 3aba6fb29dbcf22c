#include "dataplane/net/link_control.h"

#include "dataplane/net/checksum.h"

namespace bluelight {
namespace {

constexpr size_t kArpSize = 28;
constexpr uint16_t kArpRequest = 1;
constexpr uint16_t kArpReply = 2;
constexpr uint32_t kArpEthernetIpv4 = 0x00010800;
constexpr uint16_t kArpAddressSizes = 0x0604;

constexpr uint8_t kEchoRequest = 8;
constexpr uint8_t kTooBig = 2;
constexpr uint8_t kEchoRequestV6 = 128;
constexpr uint8_t kListenerQuery = 130;
constexpr uint8_t kSolicitation = 135;
constexpr uint8_t kAdvertisement = 136;
constexpr uint8_t kListenerReport = 143;

constexpr size_t kDiscoverySize = 24;
constexpr uint8_t kSolicited = 0x40;
constexpr uint8_t kOverride = 0x20;
constexpr uint8_t kFromThisLink = 255;  // A hop limit that no router has lowered.
constexpr size_t kMinimumMtuV6 = 1280;

constexpr IpAddress kAllNodes = {{0xFF, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}};
constexpr IpAddress kAllMldRouters = {{0xFF, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x16}};

IpAddress SolicitedNodeGroup(const IpAddress& address) {
  const auto& low = address.bytes;
  return {{0xFF, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0xFF, low[13], low[14], low[15]}};
}

MacAddress MacOfGroup(const IpAddress& group) {
  return {0x33, 0x33, group.bytes[12], group.bytes[13], group.bytes[14], group.bytes[15]};
}

uint16_t IcmpChecksum(const IpAddress& source, const IpAddress& destination, Octets message) {
  const uint32_t pseudo =
      source.is_v4() ? 0 : PseudoHeaderSum(source, destination, kProtocolIcmpv6, message.size());
  return Complement(pseudo + SumOf(message));
}

void Seal(const PacketHeaders& headers, std::span<uint8_t> message) {
  FieldWriter(&message[2]).U16(0);
  FieldWriter(&message[2]).U16(IcmpChecksum(headers.source, headers.destination, message));
}

// The option that gives a link-layer address is 1 in a solicitation and 2 in an advertisement.
uint8_t AddressOption(uint8_t type) { return type == kSolicitation ? 1 : 2; }

MacAddress ClaimedMac(const LinkFrame& frame, Octets message) {
  for (Octets options = message.subspan(kDiscoverySize); options.size() >= 8 && options[1] != 0;) {
    if (options[0] == AddressOption(message[0])) return LoadMac(options, 2);
    options = options.subspan(std::min(options[1] * size_t{8}, options.size()));
  }
  return frame.source;
}

}  // namespace

DropReason LinkControl::OnArp(const LinkFrame& frame, bool replies, Time now) {
  const Octets arp = frame.payload;
  if (arp.size() < kArpSize) return Counter::kDroppedTruncatedFrame;
  if (Load32(arp, 0) != kArpEthernetIpv4 || Load16(arp, 4) != kArpAddressSizes) {
    return Counter::kDroppedOtherProtocol;
  }
  const MacAddress mac = LoadMac(arp, 8);
  const IpAddress sender = IpAddress::FromOctets(arp.subspan(14, 4));
  const IpAddress target = IpAddress::FromOctets(arp.subspan(24, 4));
  if (mac[0] % 2 != 0 || interface_.Owns(sender)) return Counter::kDroppedBadSource;
  const bool for_us = interface_.Owns(target);
  if (sender.is_unicast()) neighbours_.Learn(sender, mac, for_us, now);
  if (!for_us) return Counter::kDroppedNotForUs;
  // A gateway that gets no ARP reply delivers no call, so replies are as urgent as calls.
  if (replies && Load16(arp, 6) == kArpRequest)
    SendArp(kArpReply, target, mac, sender, Priority::kEmergency);
  return std::nullopt;
}

void LinkControl::SendArp(uint16_t operation, const IpAddress& own, const MacAddress& mac,
                          const IpAddress& peer, Priority priority) {
  const PacketHeaders headers = interface_.Headers(mac, own, peer, 0);
  uint8_t* frame = sink_.NewFrame(headers.link_size() + kArpSize, priority);
  if (frame == nullptr) return;
  FieldWriter out(WriteEthernet(frame, headers, kEtherArp));
  out.U32(kArpEthernetIpv4).U16(kArpAddressSizes).U16(operation);
  out.Bytes(interface_.mac).Bytes(own.octets());
  out.Bytes(operation == kArpReply ? mac : MacAddress{}).Bytes(peer.octets());
  sink_.SendFrame(0);
}

DropReason LinkControl::OnIcmp(const LinkFrame& frame, const IpPacket& packet, bool replies,
                               Time now) {
  const Octets message = packet.payload;
  if (message.size() < 8) return Counter::kDroppedMalformedFrame;
  if (IcmpChecksum(packet.source, packet.destination, message) != 0)
    return Counter::kDroppedBadChecksum;
  const bool v6 = !packet.source.is_v4();
  const uint8_t type = message[0];
  if (v6 && (type == kSolicitation || type == kAdvertisement)) {
    return OnDiscovery(frame, packet, replies, now);
  }
  if (v6 && type == kListenerQuery) {
    if (replies) ReportGroups();
    return std::nullopt;
  }
  if (!interface_.Owns(packet.destination)) return Counter::kDroppedNotForUs;
  if (!packet.source.is_unicast()) return Counter::kDroppedBadSource;
  if (v6 && type == kTooBig) {
    OnTooBig(packet, now);
  } else if (type != (v6 ? kEchoRequestV6 : kEchoRequest)) {
    return Counter::kDroppedOtherProtocol;
  } else if (replies) {
    Echo(frame, packet);
  }
  return std::nullopt;
}

DropReason LinkControl::OnDiscovery(const LinkFrame& frame, const IpPacket& packet, bool replies,
                                    Time now) {
  const Octets message = packet.payload;
  if (message.size() < kDiscoverySize || packet.hop_limit != kFromThisLink) {
    return Counter::kDroppedMalformedFrame;
  }
  const IpAddress target = IpAddress::FromOctets(message.subspan(8, 16));
  const MacAddress mac = ClaimedMac(frame, message);
  if (mac[0] % 2 != 0 || target.is_v4()) return Counter::kDroppedBadSource;
  if (message[0] == kAdvertisement) {
    neighbours_.Learn(target, mac, false, now);
    return std::nullopt;
  }
  if (!interface_.Owns(target)) return Counter::kDroppedNotForUs;
  // Duplicate address detection comes from no address, so the reply cannot be unicast.
  const bool probe = !packet.source.is_unicast();
  if (!probe) neighbours_.Learn(packet.source, mac, true, now);
  if (replies) {
    SendDiscovery(kAdvertisement, probe ? kOverride : kSolicited | kOverride, target,
                  interface_.Headers(probe ? MacOfGroup(kAllNodes) : mac, target,
                                     probe ? kAllNodes : packet.source, kProtocolIcmpv6),
                  Priority::kEmergency);
  }
  return std::nullopt;
}

void LinkControl::SendDiscovery(uint8_t type, uint8_t flags, const IpAddress& target,
                                PacketHeaders headers, Priority priority) {
  std::array<uint8_t, kDiscoverySize + 8> message{};
  FieldWriter out(message.data());
  out.U8(type).U8(0).U16(0).U8(flags).U8(0).U16(0).Bytes(target.bytes);
  out.U8(AddressOption(type)).U8(1).Bytes(interface_.mac);
  headers.hop_limit = kFromThisLink;
  Seal(headers, message);
  SendPacket(sink_, headers, message, interface_.mtu, priority);
}

void LinkControl::Solicit(const IpAddress& neighbour, Priority priority) {
  const std::optional<IpAddress> own = interface_.AddressFor(neighbour);
  if (!own) return;
  if (neighbour.is_v4()) {
    SendArp(kArpRequest, *own, kBroadcast, neighbour, priority);
    return;
  }
  const IpAddress group = SolicitedNodeGroup(neighbour);
  SendDiscovery(kSolicitation, 0, neighbour,
                interface_.Headers(MacOfGroup(group), *own, group, kProtocolIcmpv6), priority);
}

void LinkControl::Announce() {
  for (const IpAddress& own : interface_.addresses) {
    if (own.is_v4()) {
      SendArp(kArpRequest, own, kBroadcast, own, Priority::kEmergency);
    } else {
      SendDiscovery(kAdvertisement, kOverride, own,
                    interface_.Headers(MacOfGroup(kAllNodes), own, kAllNodes, kProtocolIcmpv6),
                    Priority::kEmergency);
    }
  }
  ReportGroups();
}

// A switch with MLD snooping forwards solicitations only to hosts that have joined their group.
void LinkControl::ReportGroups() {
  constexpr uint8_t kFromAllSources = 2;
  constexpr uint32_t kRouterAlert = 0x05020000;
  constexpr uint16_t kTwoBytesOfPadding = 0x0100;
  const size_t groups = std::ranges::count(interface_.addresses, false, &IpAddress::is_v4);
  if (groups == 0) return;
  FieldWriter out(scratch_.data());
  uint8_t* report = out.U8(kProtocolIcmpv6).U8(0).U32(kRouterAlert).U16(kTwoBytesOfPadding).at();
  out.U8(kListenerReport).U8(0).U32(0).U16(groups);
  for (const IpAddress& own : interface_.addresses) {
    if (!own.is_v4()) out.U8(kFromAllSources).U8(0).U16(0).Bytes(SolicitedNodeGroup(own).bytes);
  }
  PacketHeaders headers = interface_.Headers(
      MacOfGroup(kAllMldRouters), interface_.addresses.back(), kAllMldRouters, kProtocolHopByHop);
  headers.hop_limit = 1;
  Seal(headers, {report, out.at()});
  SendPacket(sink_, headers, {scratch_.data(), out.at()}, interface_.mtu, Priority::kOrdinary);
}

void LinkControl::Echo(const LinkFrame& frame, const IpPacket& packet) {
  const std::span<uint8_t> reply(scratch_.data(), packet.payload.size());
  std::ranges::copy(packet.payload, reply.begin());
  reply[0] = packet.source.is_v4() ? 0 : kEchoRequestV6 + 1;
  PacketHeaders headers =
      interface_.Headers(frame.source, packet.destination, packet.source, packet.protocol);
  headers.id = ++echoes_;
  Seal(headers, reply);
  SendPacket(sink_, headers, reply, interface_.mtu, Priority::kOrdinary);
}

void LinkControl::OnTooBig(const IpPacket& packet, Time now) {
  const Octets ours = packet.payload.subspan(8);
  if (ours.size() < kIpv6Header || !interface_.Owns(IpAddress::FromOctets(ours.subspan(8, 16))))
    return;
  const IpAddress destination = IpAddress::FromOctets(ours.subspan(24, 16));
  const size_t mtu = std::clamp<size_t>(Load32(packet.payload, 4), kMinimumMtuV6, interface_.mtu);
  paths_[PathSlot(destination)] = {destination, static_cast<uint16_t>(mtu),
                                   now + std::chrono::minutes(10)};
}

size_t LinkControl::PathSlot(const IpAddress& destination) {
  return destination.bytes[7] ^ destination.bytes[14] ^ destination.bytes[15];
}

size_t LinkControl::MtuTo(const IpAddress& destination, Time now) const {
  if (destination.is_v4()) return interface_.mtu;  // Routers fragment for us.
  const PathMtu& path = paths_[PathSlot(destination)];
  return now < path.until && path.destination == destination ? path.mtu : interface_.mtu;
}

}  // namespace bluelight
