// Converts values between the C interface and the engine, and keeps exceptions from crossing.

#ifndef BLUELIGHT_RULES_API_BOUNDARY_H_
#define BLUELIGHT_RULES_API_BOUNDARY_H_

#include <cstring>
#include <new>
#include <optional>

#include "bluelight/bluelight.h"
#include "parser/api/conversions.h"
#include "parser/edit/draft.h"
#include "rules/core/fetch.h"
#include "rules/load/node_config.h"
#include "rules/sip/header_values.h"

namespace bluelight {

[[nodiscard]] inline Endpoint FromC(const bluelight_endpoint& endpoint) {
  return {{std::to_array(endpoint.address)}, endpoint.port};
}
[[nodiscard]] inline bluelight_endpoint ToC(const Endpoint& endpoint) {
  bluelight_endpoint result = {.port = endpoint.port};
  std::memcpy(result.address, endpoint.address.bytes.data(), sizeof result.address);
  return result;
}

// Nothing unless one of the configuration's listeners can have that flow.
[[nodiscard]] inline std::optional<Flow> FromC(const bluelight_flow* flow,
                                               const NodeConfig& config) {
  if (flow == nullptr || flow->transport > BLUELIGHT_TLS ||
      flow->listener >= config.listeners.size())
    return std::nullopt;
  const Endpoint remote = FromC(flow->remote);
  if (remote.address.is_v4() != config.listeners[flow->listener].endpoint.address.is_v4())
    return std::nullopt;
  return Flow{remote,
              static_cast<Transport>(flow->transport),
              flow->listener,
              flow->reconnect_port,
              flow->may_use_udp,
              flow->association};
}
[[nodiscard]] inline bluelight_flow ToC(const Flow& flow) {
  return {ToC(flow.remote), static_cast<uint8_t>(flow.transport),
          flow.listener,    flow.reconnect_port,
          flow.udp_or_tcp,  flow.association};
}

[[nodiscard]] inline bluelight_fetch ToC(const FetchRequest& request) {
  return {
      sizeof(bluelight_fetch),   request.id,        ToC(request.url),    ToC(request.accept),
      ToC(request.content_type), ToC(request.body), request.get_will_do, request.timeout.count()};
}

// An empty list will do.
[[nodiscard]] inline bool IsAddressList(bluelight_text text) {
  Address address;
  for (std::string_view list = FromC(text); !list.empty();) {
    if (!Parse(TakeListItem(list), address)) return false;
  }
  return IsValid(text) && IsHeaderText(FromC(text));
}

template <typename Work>
[[nodiscard]] bluelight_result Guarded(Work work) noexcept {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return BLUELIGHT_NO_MEMORY;
  } catch (...) {
    return BLUELIGHT_FAILED;
  }
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_API_BOUNDARY_H_
