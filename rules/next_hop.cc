#include "rules/next_hop.h"

#include "bluelight/text.h"

namespace bluelight {

std::optional<Endpoint> EndpointOf(const Uri& uri) {
  if (!uri.is_sip()) return std::nullopt;
  const std::optional<IpAddress> address = IpAddress::Parse(uri.host);
  if (!address || !address->is_unicast()) return std::nullopt;
  if (uri.port != 0) return Endpoint{*address, uri.port};
  return Endpoint{*address,
                  static_cast<uint16_t>(TransportOf(uri) == Transport::kTls ? 5061 : 5060)};
}

std::optional<Transport> TransportOf(const Uri& uri) {
  if (uri.scheme == Scheme::kSips) return Transport::kTls;
  const std::optional<Parameter> parameter = FindParameter(uri.parameters, "transport");
  if (!parameter) return std::nullopt;
  for (const Transport transport : {Transport::kUdp, Transport::kTcp, Transport::kTls}) {
    if (EqualsIgnoreCase(parameter->value, TransportName(transport))) return transport;
  }
  return std::nullopt;
}

}  // namespace bluelight
