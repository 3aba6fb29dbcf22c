// Converts values between the C interface and the engine, and keeps exceptions from crossing.

#ifndef BLUELIGHT_RULES_API_BOUNDARY_H_
#define BLUELIGHT_RULES_API_BOUNDARY_H_

#include <algorithm>
#include <cstring>
#include <new>
#include <optional>
#include <string_view>

#include "bluelight/bluelight.h"
#include "rules/load/node_config.h"

namespace bluelight {

[[nodiscard]] inline bool IsValid(bluelight_text text) {
  return text.data != nullptr || text.size == 0;
}
[[nodiscard]] inline std::string_view FromC(bluelight_text text) {
  return text.data != nullptr ? std::string_view(text.data, text.size) : "";
}
[[nodiscard]] inline bluelight_text ToC(std::string_view text) {
  return {text.data() != nullptr ? text.data() : "", text.size()};
}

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

// The caller's struct may be of an earlier or a later release than ours. Nothing if its size is not
// set.
template <typename T>
[[nodiscard]] std::optional<T> ReadSized(const T* given) {
  if (given == nullptr || given->size <= sizeof given->size) return std::nullopt;
  T copy{};
  std::memcpy(&copy, given, std::min(given->size, sizeof copy));
  return copy;
}
template <typename T>
[[nodiscard]] bluelight_result WriteSized(T value, T* out) {
  if (out == nullptr || out->size <= sizeof out->size) return BLUELIGHT_BAD_ARGUMENT;
  value.size = out->size;
  std::memcpy(out, &value, std::min(value.size, sizeof value));
  return BLUELIGHT_OK;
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
