#include "dataplane/net/interface.h"

#include <algorithm>

namespace bluelight {
namespace {

constexpr size_t kMaxKnownPeers = 64;

// RFC 4291 2.5.1.
IpAddress LinkLocalAddress(const MacAddress& mac) {
  return {{0xFE, 0x80, 0, 0, 0, 0, 0, 0, static_cast<uint8_t>(mac[0] ^ 2U), mac[1], mac[2], 0xFF,
           0xFE, mac[3], mac[4], mac[5]}};
}

bool IsLinkLocal(const IpAddress& address) {
  return address.bytes[0] == 0xFE && address.bytes[1] / 64 == 2;
}

}  // namespace

Interface::Interface(const NodeConfig& config, const MacAddress& own_mac)
    : mac(own_mac),
      vlan(config.dataplane.dpdk.vlan),
      mtu(config.dataplane.dpdk.mtu),
      gateways(config.dataplane.dpdk.gateways),
      subnets(config.dataplane.dpdk.subnets),
      known_peers(gateways) {
  for (const Listener& listener : config.listeners) {
    listeners.push_back(listener.endpoint);
    if (!Owns(listener.endpoint.address)) addresses.push_back(listener.endpoint.address);
  }
  if (!std::ranges::all_of(addresses, &IpAddress::is_v4))
    addresses.push_back(LinkLocalAddress(mac));

  config.ForEachNextHop([this](const NextHop& hop) {
    if (!hop.endpoint) return;
    const IpAddress& peer = NextHopTo(hop.endpoint->address);
    if (known_peers.size() < kMaxKnownPeers && !Owns(peer) &&
        std::ranges::find(known_peers, peer) == known_peers.end()) {
      known_peers.push_back(peer);
    }
  });
}

std::optional<IpAddress> Interface::AddressFor(const IpAddress& peer) const {
  const auto found = std::ranges::find(addresses, peer.is_v4(), &IpAddress::is_v4);
  if (found == addresses.end()) return std::nullopt;
  return IsLinkLocal(peer) ? addresses.back() : *found;
}

const IpAddress& Interface::NextHopTo(const IpAddress& destination) const {
  const auto gateway = std::ranges::find(gateways, destination.is_v4(), &IpAddress::is_v4);
  const auto contains = [&destination](const Subnet& net) { return net.Contains(destination); };
  const bool direct = gateway == gateways.end() || IsLinkLocal(destination) ||
                      std::ranges::any_of(subnets, contains);
  return direct ? destination : *gateway;
}

}  // namespace bluelight
