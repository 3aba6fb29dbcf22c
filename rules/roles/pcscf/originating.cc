#include "rules/roles/pcscf/originating.h"

#include "rules/ims/trust_boundary.h"
#include "rules/sip/identities.h"
#include "rules/transaction/route_set.h"

namespace bluelight {

std::optional<Reply> OriginatingProcedure::Admit(const Request& request, Plan& plan) {
  context.Step("5.2.10.1", request.message.start().target, " is no emergency identifier");
  const BindingTable::List owned = parts.ownership.OfSender(request);
  if (owned.empty()) return RefuseUnregistered(request);
  const Binding* binding = parts.ChooseBinding(request, owned);
  if (binding == nullptr) {  // 5.2.10.3.
    return Reply{403, Counter::kRefusedNotEmergency,
                 "an emergency registration allows only emergency calls"};
  }
  const BindingText registration = parts.bindings.TextOf(*binding);
  plan.identities = registration.identities;
  plan.registration = binding->key;
  plan.traits.flags = CallTraits::kCallerIsHandset;
  const std::string_view route = registration.service_route;
  // A registrar that gives no Service-Route takes requests where it takes REGISTER.
  if (route.empty()) {
    parts.AddIcscfs(plan);
    plan.reason = "the registration has no Service-Route";
  } else if (const std::optional<Destination> first = FirstHop({.route_set = route})) {
    plan.targets.push_back({.uri = route,
                            .route = route,
                            .destination = *first,
                            .timeout = parts.settings().icscf_timeout,
                            .last_resort = true});
    plan.reason = "it is the registration's Service-Route";
  }
  return std::nullopt;
}

// 5.2.10.2. Release 16 drops the request instead (5.2.6.3.2A).
Reply OriginatingProcedure::RefuseUnregistered(const Request& request) {
  constexpr std::string_view kReason = "an unregistered user may only make emergency calls";
  switch (parts.settings().unregistered) {
    case UnregisteredPolicy::kDrop:
      return Reply::Drop(Counter::kDroppedUnregistered, kReason);
    case UnregisteredPolicy::kForbid:
      return {403, Counter::kRefusedNotEmergency, kReason};
    case UnregisteredPolicy::kAlternativeService:
      break;
  }
  return parts.SendElsewhere(request, Counter::kRefusedNotEmergency, kReason);
}

void OriginatingProcedure::EditAttempt(const Request& request, const Plan& plan,
                                       const Target& target, const Flow& /*next*/, Editor& editor) {
  editor.RemoveAll(HeaderId::kRoute);
  editor.AddHeader(HeaderId::kRoute, target.route);
  context.Step("5.2.6.3.3 step 2", "Route becomes ", target.route);
  ScreenFromHandset(editor);
  // An emergency registration is called only by a PSAP (5.4.3.3).
  RemoveUriParameters(editor, request.message.start().target, {"sos"});
  const std::string_view identity = IdentitySet(*plan.identities).Assert(editor, false);
  context.Step("5.2.6.3.3 step 6", "the caller is asserted as ", identity);
  parts.AddChargingVector(editor, request.source, plan.serial, true);
}

// A 3xx or a 480 is about the callee here, and another server would say the same (RFC 3263 4.3).
bool OriginatingProcedure::TriesNextAfter(Failure failure) const {
  return !failure.has_response() || failure.status == 503;
}

std::optional<Reply> OriginatingProcedure::Conclude(const Request& /*request*/,
                                                    Failure /*failure*/) {
  return std::nullopt;
}

}  // namespace bluelight
