// The roles that a configuration turns on. This is the one place that lists them.

#ifndef BLUELIGHT_RULES_ROLES_ROLE_SET_H_
#define BLUELIGHT_RULES_ROLES_ROLE_SET_H_

#include <memory>
#include <vector>

#include "rules/proxy/proxy.h"
#include "rules/proxy/stateful_role.h"

namespace bluelight {

class RoleSet {
 public:
  // Attaches each role to `proxy`.
  RoleSet(TransactionLayer& layer, Proxy& proxy);

  // The role whose records have that heading. Nothing if this release cannot read them.
  [[nodiscard]] static std::optional<RoleKind> OwnerOf(const RecordHeading& heading);

  [[nodiscard]] std::span<const std::unique_ptr<StatefulRole>> all() const { return all_; }
  // These are null if no such role is turned on.
  [[nodiscard]] StatefulRole* Find(RoleKind kind) const {
    return by_kind_[static_cast<size_t>(kind)];
  }
  [[nodiscard]] HostBindings* bindings() const { return bindings_; }
  [[nodiscard]] LeasedNumbers* numbers() const { return numbers_; }

 private:
  template <typename Kind, typename... Arguments>
  Kind& Add(RoleKind kind, Proxy& proxy, Arguments&... arguments);

  std::vector<std::unique_ptr<StatefulRole>> all_;
  std::array<StatefulRole*, kRoleCount> by_kind_{};
  HostBindings* bindings_ = nullptr;
  LeasedNumbers* numbers_ = nullptr;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ROLE_SET_H_
