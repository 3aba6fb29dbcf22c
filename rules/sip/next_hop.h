// Where a SIP URI leads, and a server that the configuration names.

#ifndef BLUELIGHT_RULES_SIP_NEXT_HOP_H_
#define BLUELIGHT_RULES_SIP_NEXT_HOP_H_

#include <array>
#include <optional>
#include <string>

#include "parser/values.h"
#include "rules/base/endpoint.h"
#include "rules/base/role_kind.h"

namespace bluelight {

inline constexpr size_t kLongestHostName = 253;  // RFC 1035 2.3.4.

// What RFC 3263 4 reads in a URI.
struct Destination {
  // Nothing unless it is a SIP URI with a name or a unicast address, and a transport that we have.
  [[nodiscard]] static std::optional<Destination> Of(const Uri& uri);

  std::string_view host;
  uint16_t port = 0;
  std::optional<Transport> transport;
  std::optional<Endpoint> endpoint;  // If the host is an IP address.
};

struct NextHop {
  [[nodiscard]] Destination destination() const { return {host, port, transport, endpoint}; }

  std::string uri;    // As configured.
  std::string route;  // As a Route value: in brackets, with `lr`.
  RoleKind user{};
  std::string host;
  uint16_t port = 0;
  std::optional<Transport> transport;
  std::optional<Endpoint> endpoint;
};

[[nodiscard]] constexpr uint16_t DefaultPort(std::optional<Transport> transport) {
  return transport == Transport::kTls ? 5061 : 5060;
}

// The URI parameter that names a transport in our own URIs. Empty for UDP.
[[nodiscard]] constexpr std::string_view TransportParameter(Transport transport) {
  constexpr std::array<std::string_view, 3> kParameters = {"", ";transport=tcp", ";transport=tls"};
  return kParameters[static_cast<size_t>(transport)];
}

// The address and port of a SIP URI whose host is a unicast IP address.
[[nodiscard]] std::optional<Endpoint> EndpointOf(const Uri& uri);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_NEXT_HOP_H_
