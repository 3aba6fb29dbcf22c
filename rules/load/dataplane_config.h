// The settings for a node's driver, workers, connections and name servers.

#ifndef BLUELIGHT_RULES_LOAD_DATAPLANE_CONFIG_H_
#define BLUELIGHT_RULES_LOAD_DATAPLANE_CONFIG_H_

#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "rules/base/endpoint.h"

namespace bluelight {

using MacAddress = std::array<uint8_t, 6>;

enum class DriverKind : uint8_t { kSockets, kDpdk };

struct DpdkConfig {
  bool operator==(const DpdkConfig&) const = default;

  std::string port;  // A PCI address or a virtual device, with its arguments.
  std::vector<std::string> eal;
  std::optional<bool> huge_pages;  // By default only for a PCI port.
  bool busy_poll = false;
  bool streams = true;  // Whether TCP and TLS pass to the kernel.
  std::optional<MacAddress> mac;
  uint16_t vlan = 0;
  uint16_t mtu = 1500;
  std::vector<IpAddress> gateways;
  std::vector<Subnet> subnets;  // Reached without the gateway.
};

struct ConnectionConfig {
  bool operator==(const ConnectionConfig&) const = default;

  size_t total = 16384;
  size_t per_source = 64;
  std::chrono::nanoseconds connect_timeout = std::chrono::seconds(3);
  std::chrono::nanoseconds stall_timeout = std::chrono::seconds(10);
  std::chrono::nanoseconds idle_timeout = std::chrono::hours(2);
};

enum class ClientCertificates : uint8_t { kIgnore, kOptional, kRequired };

// The texts are PEM.
struct TlsConfig {
  std::string certificate;
  std::string key;
  std::string authorities;  // Empty for those of the system.
  ClientCertificates client_certificates = ClientCertificates::kIgnore;
};

struct DataplaneConfig {
  DriverKind driver = DriverKind::kSockets;
  std::vector<size_t> cores;  // One for each worker, or none.
  DpdkConfig dpdk;
  ConnectionConfig connections;
  std::optional<TlsConfig> tls;
  std::vector<Endpoint> name_servers;  // None for those of the system.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_DATAPLANE_CONFIG_H_
