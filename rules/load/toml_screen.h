// Refuses what toml++ 3.3 is not safe on. It takes a stack frame for each part of a dotted key, and
// has undefined behaviour when it asks whether some letters beyond ASCII are space.

#ifndef BLUELIGHT_RULES_LOAD_TOML_SCREEN_H_
#define BLUELIGHT_RULES_LOAD_TOML_SCREEN_H_

#include <cstdint>
#include <optional>
#include <string_view>

namespace bluelight {

struct TomlHazard {
  uint32_t line;
  std::string_view cause;
};

[[nodiscard]] std::optional<TomlHazard> FindTomlHazard(std::string_view toml);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_TOML_SCREEN_H_
