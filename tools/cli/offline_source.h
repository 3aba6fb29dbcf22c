// What an offline command makes up for want of a network: where a request comes from, and what a
// name resolves to.

#ifndef BLUELIGHT_TOOLS_CLI_OFFLINE_SOURCE_H_
#define BLUELIGHT_TOOLS_CLI_OFFLINE_SOURCE_H_

#include <optional>

#include "rules/core/names.h"
#include "rules/load/node_config.h"

namespace bluelight {

// The clock stands still here. An engine's first timers, which ask for names, are due by then.
inline constexpr Time kOfflineTime = std::chrono::seconds(1);

// Keeps `original` if the role serves it: a handset for a P-CSCF, a trusted source for the others.
[[nodiscard]] Flow ServedFlow(const NodeConfig& config, const std::optional<Endpoint>& original);

// The address in the top Via, if it is one.
[[nodiscard]] std::optional<Endpoint> SenderOf(const Message& request);

// Addresses from the ranges for documentation, one of each family.
[[nodiscard]] NameAnswer StandInFor(const NameQuery& query);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_CLI_OFFLINE_SOURCE_H_
