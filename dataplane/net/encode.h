// Puts frames together, and cuts a packet that is too large into fragments.

#ifndef BLUELIGHT_DATAPLANE_NET_ENCODE_H_
#define BLUELIGHT_DATAPLANE_NET_ENCODE_H_

#include <span>

#include "dataplane/net/wire.h"
#include "rules/base/endpoint.h"
#include "rules/base/priority.h"

namespace bluelight {

// Where frames are built.
class FrameSink {
 public:
  virtual ~FrameSink() = default;

  // Room for a frame of that size, or null after counting the drop.
  [[nodiscard]] virtual uint8_t* NewFrame(size_t size, Priority priority) = 0;
  // Sends the frame last made. If `udp_offset` is not 0, a UDP header stands there whose checksum
  // holds only the pseudo-header's sum, for the hardware to finish.
  virtual void SendFrame(size_t udp_offset) = 0;
};

// The headers of a packet, up to IP.
struct PacketHeaders {
  [[nodiscard]] size_t link_size() const { return kEthernetHeader + (vlan != 0 ? kVlanTag : 0); }
  [[nodiscard]] size_t ip_size() const { return source.is_v4() ? kIpv4Header : kIpv6Header; }
  [[nodiscard]] size_t size() const { return link_size() + ip_size(); }

  MacAddress destination_mac{};
  MacAddress source_mac{};
  uint16_t vlan = 0;
  IpAddress source;
  IpAddress destination;
  uint8_t protocol = kProtocolUdp;
  uint8_t hop_limit = 64;
  uint32_t id = 0;  // Must differ between packets that may be in fragments at the same time.
};

// Returns where the payload goes.
uint8_t* WriteEthernet(uint8_t* frame, const PacketHeaders& headers, uint16_t ether_type);
// Ethernet and IP for a packet in one piece. Returns where the payload goes.
uint8_t* WriteHeaders(uint8_t* frame, const PacketHeaders& headers, size_t payload_size);

// `datagram` is room for the UDP header, then the payload.
void WriteUdpHeader(std::span<uint8_t> datagram, const Endpoint& source,
                    const Endpoint& destination, bool leave_to_hardware);

// Sends an IP payload in as many frames as `mtu` makes necessary.
void SendPacket(FrameSink& sink, const PacketHeaders& headers, Octets payload, size_t mtu,
                Priority priority);

// Completes a TCP checksum that the sender left to a NIC, as a kernel does on a virtual link. Other
// packets are not changed.
void FinishTcpChecksum(std::span<uint8_t> packet);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_ENCODE_H_
