// A server that the configuration names, and where a SIP URI leads.

#ifndef BLUELIGHT_RULES_NEXT_HOP_H_
#define BLUELIGHT_RULES_NEXT_HOP_H_

#include <optional>
#include <string>

#include "bluelight/endpoint.h"
#include "bluelight/values.h"

namespace bluelight {

struct NextHop {
  std::string uri;    // As configured.
  std::string route;  // As a Route value: in brackets, with `lr`.
  Endpoint endpoint;
};

// The address and port of a SIP URI whose host is a unicast IP address.
[[nodiscard]] std::optional<Endpoint> EndpointOf(const Uri& uri);

// The transport that a SIP URI insists on (RFC 3263 4.1).
[[nodiscard]] std::optional<Transport> TransportOf(const Uri& uri);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_NEXT_HOP_H_
