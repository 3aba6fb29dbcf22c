// Takes frames apart, layer by layer. Each function returns why it could not, or nothing.

#ifndef BLUELIGHT_DATAPLANE_NET_DECODE_H_
#define BLUELIGHT_DATAPLANE_NET_DECODE_H_

#include <optional>

#include "dataplane/net/wire.h"
#include "rules/base/counters.h"

namespace bluelight {

using DropReason = std::optional<Counter>;

struct LinkFrame {
  MacAddress destination{};
  MacAddress source{};
  uint16_t vlan = 0;  // The outermost, or 0.
  uint16_t ether_type = 0;
  Octets payload;
};

struct IpPacket {
  IpAddress source;
  IpAddress destination;
  Octets payload;
  uint8_t protocol = 0;
  uint8_t hop_limit = 0;
  bool header_sum_is_right = true;
  bool is_fragment = false;
  bool more_fragments = false;
  uint16_t fragment_offset = 0;
  uint32_t fragment_id = 0;
};

struct UdpDatagram {
  Endpoint source;
  Endpoint destination;
  Octets whole;  // With its header.
  Octets payload;
};

[[nodiscard]] DropReason DecodeEthernet(Octets bytes, LinkFrame& frame);
// Steps over VLAN tags. `frame.ether_type` and `frame.payload` are those in front of them.
[[nodiscard]] DropReason SkipVlanTags(LinkFrame& frame);
// Either version, with IPv4 options and IPv6 extension headers.
[[nodiscard]] DropReason DecodeIp(Octets bytes, IpPacket& packet);
[[nodiscard]] DropReason DecodeUdp(const IpPacket& packet, UdpDatagram& datagram);

// `unfinished_passes` also accepts the partial sum that a kernel leaves on a virtual link, where no
// NIC finishes it.
[[nodiscard]] bool HasRightChecksum(const UdpDatagram& datagram, bool unfinished_passes);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_DECODE_H_
