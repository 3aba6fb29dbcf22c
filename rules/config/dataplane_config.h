// The settings that the engine carries for the dataplane and does not read itself.

#ifndef BLUELIGHT_RULES_CONFIG_DATAPLANE_CONFIG_H_
#define BLUELIGHT_RULES_CONFIG_DATAPLANE_CONFIG_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "bluelight/endpoint.h"

namespace bluelight {

using MacAddress = std::array<uint8_t, 6>;

enum class DriverKind : uint8_t { kSockets, kDpdk };

struct DpdkConfig {
  std::string port;  // A PCI address or a virtual device, with its arguments.
  std::vector<std::string> eal;
  std::optional<bool> huge_pages;  // By default only for a PCI port.
  bool busy_poll = false;
  std::optional<MacAddress> mac;
  uint16_t vlan = 0;
  uint16_t mtu = 1500;
  std::vector<IpAddress> gateways;
  std::vector<Subnet> subnets;  // Reached without the gateway.
};

struct DataplaneConfig {
  static constexpr size_t kMaxWorkers = 32;

  DriverKind driver = DriverKind::kSockets;
  size_t workers = 1;
  std::vector<size_t> cores;  // One for each worker, or none.
  DpdkConfig dpdk;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_DATAPLANE_CONFIG_H_
