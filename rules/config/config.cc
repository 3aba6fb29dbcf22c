#include "rules/config/config.h"

#include <algorithm>

namespace bluelight {

std::optional<uint8_t> Config::FindListener(const Endpoint& endpoint) const {
  const auto found = std::ranges::find_if(listeners, [&endpoint](const Listener& own) {
    return (endpoint.port == own.endpoint.port ||
            (endpoint.port == own.tls_port && own.tls_port != 0)) &&
           endpoint.address == own.endpoint.address;
  });
  if (found == listeners.end()) return std::nullopt;
  return static_cast<uint8_t>(found - listeners.begin());
}

bool Config::Trusts(const Endpoint& source) const {
  const auto contains = [&source](const Subnet& net) { return net.Contains(source.address); };
  return std::ranges::any_of(trusted, contains) || FindListener(source) ||
         IsDispatcher(source.address);
}

bool Config::IsDispatcher(const IpAddress& source) const {
  return std::ranges::any_of(dispatchers,
                             [&source](const Subnet& net) { return net.Contains(source); });
}

bool Config::IsOwnUri(const Uri& uri, RoleKind role) const {
  const std::optional<Endpoint> endpoint = EndpointOf(uri);
  const std::optional<uint8_t> listener = endpoint ? FindListener(*endpoint) : std::nullopt;
  if (listener) return listeners[*listener].role == role;
  const uint8_t first = FirstListener(role);
  if (first == listeners.size() || listeners[first].advertised.empty() || !uri.is_sip())
    return false;
  std::array<char, 320> storage;
  Writer place(storage);
  place.Add(uri.host);
  if (uri.port != 0) place.Add(":", uri.port);
  return EqualsIgnoreCase(place.text(), listeners[first].advertised) ||
         EqualsIgnoreCase(place.text(), listeners[first].tls_advertised);
}

std::optional<Flow> Config::FlowTo(uint8_t from, const Endpoint& peer, Transport transport) const {
  for (size_t step = 0; step < listeners.size(); ++step) {
    const size_t index =
        from + step < listeners.size() ? from + step : from + step - listeners.size();
    const Listener& listener = listeners[index];
    if (listener.role == listeners[from].role &&
        listener.endpoint.address.is_v4() == peer.address.is_v4() &&
        (transport != Transport::kTls || listener.tls_port != 0)) {
      return Flow{.remote = peer, .transport = transport, .listener = static_cast<uint8_t>(index)};
    }
  }
  return std::nullopt;
}

uint8_t Config::FirstListener(RoleKind role) const {
  return static_cast<uint8_t>(std::ranges::find(listeners, role, &Listener::role) -
                              listeners.begin());
}

void Config::ForEachNextHop(const std::function<void(const NextHop&)>& visit) const {
  if (pcscf) {
    std::ranges::for_each(pcscf->ecscf, visit);
    std::ranges::for_each(pcscf->icscf, visit);
  }
  if (scscf) std::ranges::for_each(scscf->ecscf, visit);
  if (!ecscf) return;
  for (const auto* hops : {&ecscf->bgcf, &ecscf->ibcf, &ecscf->eatf, &ecscf->lrf})
    std::ranges::for_each(*hops, visit);
  for (const Psap& psap : routing.psaps) {
    if (!psap.is_pstn() && !psap.via_ibcf) visit(psap.hop);
  }
}

bool LocationConfig::Lists(std::string_view url) const {
  const std::optional<HttpUrl> wanted = HttpUrl::Parse(url);
  const auto is_there = [&wanted](const std::string& server) {
    return wanted->SameServer(HttpUrl::Parse(server).value_or(HttpUrl()));
  };
  return wanted && (servers.Allows(url) || std::ranges::any_of(lost, is_there));
}

}  // namespace bluelight
