// What makes one engine differ from another.

#ifndef BLUELIGHT_RULES_CORE_IDENTITY_H_
#define BLUELIGHT_RULES_CORE_IDENTITY_H_

#include <array>
#include <string>

#include "parser/writer.h"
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

// An IMS charging identifier: 128 random bits of this engine at this start, then a serial number.
// So none repeats across workers, nodes or restarts (TS 32.260 5.1.2.2).
class Icid {
 public:
  Icid(const EngineIdentity& identity, uint64_t serial) {
    Writer out(text_);
    out.Add(Hex{identity.instance[0]}, Hex{identity.instance[1]}, "-", serial);
    size_ = out.size();
  }
  [[nodiscard]] Verbatim text() const { return {{text_.data(), size_}}; }

 private:
  std::array<char, 56> text_{};
  size_t size_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_IDENTITY_H_
