// What makes us a host on the link: ARP (RFC 826), neighbour discovery (RFC 4861), multicast
// listener reports (RFC 3810), ping, and the IPv6 path MTU (RFC 8201).

#ifndef BLUELIGHT_DATAPLANE_NET_LINK_CONTROL_H_
#define BLUELIGHT_DATAPLANE_NET_LINK_CONTROL_H_

#include "dataplane/net/decode.h"
#include "dataplane/net/interface.h"
#include "dataplane/net/neighbours.h"

namespace bluelight {

class LinkControl {
 public:
  LinkControl(const Interface& interface, FrameSink& sink, Neighbours& neighbours)
      : interface_(interface), sink_(sink), neighbours_(neighbours), scratch_(kMaxDatagramSize) {}

  // `replies` is false for a frame that another queue has received and replied to.
  [[nodiscard]] DropReason OnArp(const LinkFrame& frame, bool replies, Time now);
  [[nodiscard]] DropReason OnIcmp(const LinkFrame& frame, const IpPacket& packet, bool replies,
                                  Time now);

  void Solicit(const IpAddress& neighbour, Priority priority);
  // Tells the link of our addresses, which may have been another machine's a moment ago.
  void Announce();

  [[nodiscard]] size_t MtuTo(const IpAddress& destination, Time now) const;

 private:
  struct PathMtu {
    IpAddress destination;
    uint16_t mtu = 0;
    Time until{};
  };

  void SendArp(uint16_t operation, const IpAddress& own, const MacAddress& mac,
               const IpAddress& peer, Priority priority);
  [[nodiscard]] DropReason OnDiscovery(const LinkFrame& frame, const IpPacket& packet, bool replies,
                                       Time now);
  void SendDiscovery(uint8_t type, uint8_t flags, const IpAddress& target, PacketHeaders headers,
                     Priority priority);
  void ReportGroups();
  void Echo(const LinkFrame& frame, const IpPacket& packet);
  void OnTooBig(const IpPacket& packet, Time now);
  [[nodiscard]] static size_t PathSlot(const IpAddress& destination);

  const Interface& interface_;
  FrameSink& sink_;
  Neighbours& neighbours_;
  std::vector<uint8_t> scratch_;
  std::array<PathMtu, 256> paths_;
  uint32_t echoes_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_LINK_CONTROL_H_
