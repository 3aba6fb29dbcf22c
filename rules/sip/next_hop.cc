#include "rules/sip/next_hop.h"

#include "parser/text.h"

namespace bluelight {

std::optional<Destination> Destination::Of(const Uri& uri) {
  if (!uri.is_sip() || uri.host.size() > kLongestHostName) return std::nullopt;
  Destination destination = {uri.host, uri.port};
  if (const std::optional<Parameter> named = FindParameter(uri.parameters, "transport")) {
    for (const Transport transport : {Transport::kUdp, Transport::kTcp, Transport::kTls}) {
      if (EqualsIgnoreCase(named->value, TransportName(transport)))
        destination.transport = transport;
    }
    if (!destination.transport) return std::nullopt;
  }
  if (uri.scheme == Scheme::kSips) destination.transport = Transport::kTls;

  if (const std::optional<IpAddress> address = IpAddress::Parse(uri.host)) {
    if (!address->is_unicast()) return std::nullopt;
    destination.endpoint = {*address,
                            uri.port != 0 ? uri.port : DefaultPort(destination.transport)};
  } else if (uri.host.starts_with('[') ||
             uri.host.find_first_not_of("0123456789.") == std::string_view::npos) {
    return std::nullopt;  // A malformed IP address, and not a name.
  }
  return destination;
}

std::optional<Endpoint> EndpointOf(const Uri& uri) {
  return Destination::Of(uri).value_or(Destination()).endpoint;
}

}  // namespace bluelight
