#include "rules/roles/role_set.h"

#include "rules/roles/ecscf/ecscf.h"
#include "rules/roles/lrf/lrf.h"
#include "rules/roles/pcscf/pcscf.h"
#include "rules/roles/scscf/scscf.h"

namespace bluelight {

template <typename Kind, typename... Arguments>
Kind& RoleSet::Add(RoleKind kind, Proxy& proxy, Arguments&... arguments) {
  auto made = std::make_unique<Kind>(arguments...);
  Kind& role = *made;
  all_.push_back(std::move(made));
  by_kind_[static_cast<size_t>(kind)] = &role;
  proxy.Attach(kind, role);
  return role;
}

RoleSet::RoleSet(TransactionLayer& layer, Proxy& proxy) {
  Context& context = layer.context;
  const Config& config = *context.config;
  if (config.pcscf) {
    auto& pcscf = Add<Pcscf>(RoleKind::kPcscf, proxy, context, layer.destinations, proxy.calls());
    layer.reach.Attach(pcscf.ownership());
    bindings_ = &pcscf;
  }
  if (config.ecscf) Add<Ecscf>(RoleKind::kEcscf, proxy, context, layer.agent, proxy.calls());
  if (config.lrf) numbers_ = &Add<Lrf>(RoleKind::kLrf, proxy, context, layer.agent);
  if (config.scscf) Add<Scscf>(RoleKind::kScscf, proxy, context);
}

std::optional<RoleKind> RoleSet::OwnerOf(const RecordHeading& heading) {
  if (heading.kind == SharedBindings::kKind && heading.version <= SharedBindings::kVersion)
    return RoleKind::kPcscf;
  if (heading.kind == References::kKind && heading.version <= References::kVersion)
    return RoleKind::kLrf;
  return std::nullopt;
}

}  // namespace bluelight
