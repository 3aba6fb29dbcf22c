#include "rules/config/config.h"

#include <algorithm>

namespace bluelight {

std::string_view RoleName(RoleKind role) {
  constexpr std::array<std::string_view, 2> kNames = {"pcscf", "ecscf"};
  return kNames[static_cast<size_t>(role)];
}

std::optional<uint8_t> Config::FindListener(const Endpoint& endpoint) const {
  const auto found = std::ranges::find(listeners, endpoint, &Listener::endpoint);
  if (found == listeners.end()) return std::nullopt;
  return static_cast<uint8_t>(found - listeners.begin());
}

bool Config::Trusts(const Endpoint& source) const {
  const auto contains = [&source](const Subnet& net) { return net.Contains(source.address); };
  return std::ranges::any_of(trusted, contains) || FindListener(source);
}

bool Config::IsOwnUri(const Uri& uri, RoleKind role) const {
  const std::optional<Endpoint> endpoint = EndpointOf(uri);
  const std::optional<uint8_t> listener = endpoint ? FindListener(*endpoint) : std::nullopt;
  return listener && listeners[*listener].role == role;
}

std::optional<Flow> Config::FlowTo(uint8_t from, const Endpoint& peer, Transport transport) const {
  for (size_t step = 0; step < listeners.size(); ++step) {
    const size_t index =
        from + step < listeners.size() ? from + step : from + step - listeners.size();
    const Listener& listener = listeners[index];
    if (listener.role == listeners[from].role &&
        listener.endpoint.address.is_v4() == peer.address.is_v4()) {
      return Flow{.remote = peer, .transport = transport, .listener = static_cast<uint8_t>(index)};
    }
  }
  return std::nullopt;
}

}  // namespace bluelight
