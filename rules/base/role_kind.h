// The IMS roles that a node can play.

#ifndef BLUELIGHT_RULES_BASE_ROLE_KIND_H_
#define BLUELIGHT_RULES_BASE_ROLE_KIND_H_

#include <array>
#include <cstdint>
#include <string_view>

namespace bluelight {

enum class RoleKind : uint8_t { kPcscf, kEcscf, kLrf, kScscf };
inline constexpr size_t kRoleCount = 4;

// As the configuration spells it, such as "pcscf".
[[nodiscard]] constexpr std::string_view RoleName(RoleKind role) {
  constexpr std::array<std::string_view, kRoleCount> kNames = {"pcscf", "ecscf", "lrf", "scscf"};
  return kNames[static_cast<size_t>(role)];
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_ROLE_KIND_H_
