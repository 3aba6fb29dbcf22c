#include "dataplane/net/decode.h"

#include "dataplane/net/checksum.h"

namespace bluelight {
namespace {

constexpr uint8_t kProtocolRouting = 43;
constexpr uint8_t kProtocolDestinationOptions = 60;

DropReason DecodeIpv4(Octets bytes, IpPacket& packet) {
  const size_t header = (bytes[0] % 16U) * size_t{4};
  const size_t total = Load16(bytes, 2);
  if (header < kIpv4Header || total < header) return Counter::kDroppedMalformedFrame;
  if (total > bytes.size()) return Counter::kDroppedTruncatedFrame;
  uint64_t sum = 0;
  for (size_t at = 0; at < kIpv4Header; at += 4) sum += Load32(bytes, at);
  for (size_t at = kIpv4Header; at < header; at += 4) sum += Load32(bytes, at);
  const uint16_t fragment = Load16(bytes, 6);
  packet = {.source = IpAddress::FromOctets(bytes.subspan(12, 4)),
            .destination = IpAddress::FromOctets(bytes.subspan(16, 4)),
            .payload = bytes.subspan(header, total - header),
            .protocol = bytes[9],
            .hop_limit = bytes[8],
            .header_sum_is_right = Complement(sum) == 0,
            .is_fragment = (fragment & 0x3FFFU) != 0,
            .more_fragments = (fragment & 0x2000U) != 0,
            .fragment_offset = static_cast<uint16_t>(fragment << 3U),
            .fragment_id = Load16(bytes, 4)};
  return std::nullopt;
}

// RFC 8200 4.
DropReason SkipExtensionHeaders(IpPacket& packet) {
  while (!packet.is_fragment) {
    const uint8_t kind = packet.protocol;
    const Octets header = packet.payload;
    if (kind != kProtocolHopByHop && kind != kProtocolRouting && kind != kProtocolFragment &&
        kind != kProtocolDestinationOptions) {
      break;
    }
    if (header.size() < 8) return Counter::kDroppedMalformedFrame;
    const size_t size = kind == kProtocolFragment ? kFragmentHeader : (header[1] + size_t{1}) * 8;
    if (size > header.size()) return Counter::kDroppedMalformedFrame;
    if (kind == kProtocolRouting && header[3] != 0) return Counter::kDroppedNotForUs;
    if (kind == kProtocolFragment) {
      packet.fragment_offset = Load16(header, 2) & 0xFFF8U;
      packet.more_fragments = header[3] % 2 != 0;
      packet.is_fragment = packet.fragment_offset != 0 || packet.more_fragments;
      packet.fragment_id = Load32(header, 4);
    }
    packet.protocol = header[0];
    packet.payload = header.subspan(size);
  }
  return std::nullopt;
}

DropReason DecodeIpv6(Octets bytes, IpPacket& packet) {
  if (bytes.size() < kIpv6Header || kIpv6Header + Load16(bytes, 4) > bytes.size()) {
    return Counter::kDroppedTruncatedFrame;
  }
  packet = {.source = IpAddress::FromOctets(bytes.subspan(8, 16)),
            .destination = IpAddress::FromOctets(bytes.subspan(24, 16)),
            .payload = bytes.subspan(kIpv6Header, Load16(bytes, 4)),
            .protocol = bytes[6],
            .hop_limit = bytes[7]};
  // A mapped address on the wire would pass for the IPv4 host that it names.
  if (packet.source.is_v4() || packet.destination.is_v4()) return Counter::kDroppedBadSource;
  return SkipExtensionHeaders(packet);
}

}  // namespace

DropReason DecodeEthernet(Octets bytes, LinkFrame& frame) {
  if (bytes.size() < kEthernetHeader) return Counter::kDroppedTruncatedFrame;
  frame = {LoadMac(bytes, 0), LoadMac(bytes, 6), 0, Load16(bytes, 12),
           bytes.subspan(kEthernetHeader)};
  return SkipVlanTags(frame);
}

DropReason SkipVlanTags(LinkFrame& frame) {
  while (frame.ether_type == kEtherVlan || frame.ether_type == kEtherOuterVlan) {
    if (frame.payload.size() < kVlanTag) return Counter::kDroppedTruncatedFrame;
    if (frame.vlan == 0) frame.vlan = Load16(frame.payload, 0) % 4096;
    frame.ether_type = Load16(frame.payload, 2);
    frame.payload = frame.payload.subspan(kVlanTag);
  }
  return std::nullopt;
}

DropReason DecodeIp(Octets bytes, IpPacket& packet) {
  if (bytes.size() < kIpv4Header) return Counter::kDroppedTruncatedFrame;
  if (bytes[0] / 16 == 4) return DecodeIpv4(bytes, packet);
  if (bytes[0] / 16 == 6) return DecodeIpv6(bytes, packet);
  return Counter::kDroppedMalformedFrame;
}

DropReason DecodeUdp(const IpPacket& packet, UdpDatagram& datagram) {
  const Octets bytes = packet.payload;
  if (bytes.size() < kUdpHeader || Load16(bytes, 4) < kUdpHeader)
    return Counter::kDroppedMalformedFrame;
  if (Load16(bytes, 4) > bytes.size()) return Counter::kDroppedTruncatedFrame;
  datagram.source = {packet.source, Load16(bytes, 0)};
  datagram.destination = {packet.destination, Load16(bytes, 2)};
  datagram.whole = bytes.first(Load16(bytes, 4));
  datagram.payload = datagram.whole.subspan(kUdpHeader);
  return std::nullopt;
}

bool HasRightChecksum(const UdpDatagram& datagram, bool unfinished_passes) {
  const uint16_t field = Load16(datagram.whole, 6);
  if (field == 0) return datagram.source.address.is_v4();  // Only IPv4 may go without.
  const uint32_t pseudo = PseudoHeaderSum(datagram.source.address, datagram.destination.address,
                                          kProtocolUdp, datagram.whole.size());
  return Complement(pseudo + SumOf(datagram.whole)) == 0 ||
         (unfinished_passes && field == Fold(pseudo));
}

}  // namespace bluelight
