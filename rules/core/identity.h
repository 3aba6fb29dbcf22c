// What makes one engine differ from another.

#ifndef BLUELIGHT_RULES_CORE_IDENTITY_H_
#define BLUELIGHT_RULES_CORE_IDENTITY_H_

#include <array>
#include <string>

#include "rules/base/keyed_hash.h"
#include "rules/config/config.h"

namespace bluelight {

// What makes an engine's tokens and charging identifiers its own.
struct EngineIdentity {
  // The same for all engines that share calls.
  SecretKey key{};
  // Random, and new for each engine at each start.
  std::array<uint64_t, 2> instance{};
  uint8_t worker = 0;
};

// For worker 0: the configured key or a random one, and a random instance. Throws
// `std::system_error`.
[[nodiscard]] EngineIdentity NewIdentity(const Config& config);

// What the Call-IDs of that engine's own OPTIONS probes begin with. No peer's does by chance.
[[nodiscard]] std::string ProbeCallIdPrefix(const EngineIdentity& identity);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_IDENTITY_H_
