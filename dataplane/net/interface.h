// Our addresses, subnets and gateway on the link.

#ifndef BLUELIGHT_DATAPLANE_NET_INTERFACE_H_
#define BLUELIGHT_DATAPLANE_NET_INTERFACE_H_

#include <optional>
#include <vector>

#include "dataplane/net/encode.h"
#include "rules/load/node_config.h"

namespace bluelight {

struct Interface {
  Interface(const NodeConfig& config, const MacAddress& own_mac);

  [[nodiscard]] bool Owns(const IpAddress& address) const {
    return std::ranges::find(addresses, address) != addresses.end();
  }
  // One of our addresses of the same family, to speak to `peer` from.
  [[nodiscard]] std::optional<IpAddress> AddressFor(const IpAddress& peer) const;
  // The gateway, or the destination itself if it is on the link. With no gateway, everything is on
  // the link.
  [[nodiscard]] const IpAddress& NextHopTo(const IpAddress& destination) const;
  [[nodiscard]] PacketHeaders Headers(const MacAddress& next_hop, const IpAddress& source,
                                      const IpAddress& destination, uint8_t protocol) const {
    return {next_hop, mac, vlan, source, destination, protocol};
  }

  MacAddress mac;
  uint16_t vlan;
  uint16_t mtu;
  std::vector<Endpoint> listeners;
  std::vector<IpAddress> addresses;  // The listeners', and with IPv6 a link-local one.
  std::vector<IpAddress> gateways;
  std::vector<Subnet> subnets;
  std::vector<IpAddress> known_peers;  // Looked up at the start, before a call needs them.

  bool offloads_udp_checksum = false;
  bool is_virtual = false;
  // For a link without ARP, such as a ring port: every neighbour has this MAC address.
  std::optional<MacAddress> only_neighbour;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_INTERFACE_H_
