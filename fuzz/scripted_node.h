// What the two targets that run an engine read from a script.

#ifndef BLUELIGHT_FUZZ_SCRIPTED_NODE_H_
#define BLUELIGHT_FUZZ_SCRIPTED_NODE_H_

#include <algorithm>
#include <memory>

#include "fuzz/script.h"
#include "rules/load/node_config.h"

namespace bluelight {

// Tables are kept small, so that a few messages fill them and a start is quick.
inline void Shrink(const NodeConfig& loaded) {
  Limits& limits = const_cast<NodeConfig&>(loaded).limits;
  for (size_t* size :
       {&limits.transactions, &limits.calls, &limits.registrations, &limits.subscriptions})
    *size = std::min<size_t>(*size, 64);
}

// ADDRESS TRANSPORT LISTENER ASSOCIATION. Nothing if no such message could come from the wire.
[[nodiscard]] inline std::optional<Flow> FlowIn(ScriptStep& step, const NodeConfig& config) {
  const std::optional<Endpoint> remote = Endpoint::Parse(step.Word());
  const auto transport = static_cast<Transport>(step.Number() % 3);
  const auto listener = static_cast<uint8_t>(step.Number() % config.listeners.size());
  std::optional<Flow> flow = remote && config.MayComeFromTheWire(*remote)
                                 ? config.FlowTo(listener, *remote, transport)
                                 : std::nullopt;
  if (flow) flow->association = static_cast<uint32_t>(step.Number());
  return flow;
}

// In milliseconds, up to a month.
[[nodiscard]] inline Duration IntervalIn(ScriptStep& step) {
  return std::chrono::milliseconds(step.Number() % (uint64_t{1} << 31U));
}

}  // namespace bluelight

#endif  // BLUELIGHT_FUZZ_SCRIPTED_NODE_H_
