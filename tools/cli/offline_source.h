// How an offline command delivers a request: to the first role, from a source that it serves.

#ifndef BLUELIGHT_TOOLS_CLI_OFFLINE_SOURCE_H_
#define BLUELIGHT_TOOLS_CLI_OFFLINE_SOURCE_H_

#include <optional>

#include "rules/config/config.h"

namespace bluelight {

// Keeps `original` if the role serves it: a handset for a P-CSCF, a trusted source for the others.
[[nodiscard]] Flow ServedFlow(const Config& config, const std::optional<Endpoint>& original);

// The address in the top Via, if it is one.
[[nodiscard]] std::optional<Endpoint> SenderOf(const Message& request);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_CLI_OFFLINE_SOURCE_H_
