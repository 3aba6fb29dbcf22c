// What triage and the transaction layer need to know of a role. It is data, because triage also
// runs on threads that have no engine. All else about a role is behind the interface in
// proxy/role.h.

#ifndef BLUELIGHT_RULES_CONFIG_ROLE_TRAITS_H_
#define BLUELIGHT_RULES_CONFIG_ROLE_TRAITS_H_

#include <array>

#include "rules/base/role_kind.h"

namespace bluelight {

// Which worker gets an initial request.
enum class WorkerChoice : uint8_t {
  kFirstWorker,  // The role has one table for all, such as a pool of reference numbers.
  kBySource,     // So that a handset's requests meet its registration.
  kByCallId,
};

struct RoleTraits {
  WorkerChoice worker_choice = WorkerChoice::kFirstWorker;
  bool faces_handsets = false;  // Takes requests from outside the trust domain, and screens them.
  bool routes_to_psaps = false;
  bool notifies_of_dialogs = false;  // It serves the dialog event package (RFC 4235).
  bool is_registrar = false;
  bool is_redirect_server = false;   // It passes no request on.
  bool has_equal_next_hops = false;  // Any of its next hops is as good as another.
};

// In the order of `RoleKind`.
inline constexpr std::array<RoleTraits, kRoleCount> kRoleTraits = {{
    {.worker_choice = WorkerChoice::kBySource, .faces_handsets = true, .has_equal_next_hops = true},
    {.worker_choice = WorkerChoice::kByCallId,
     .routes_to_psaps = true,
     .notifies_of_dialogs = true},
    {.is_redirect_server = true},
    {.is_registrar = true},
}};

[[nodiscard]] constexpr const RoleTraits& TraitsOf(RoleKind role) {
  return kRoleTraits[static_cast<size_t>(role)];
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_ROLE_TRAITS_H_
