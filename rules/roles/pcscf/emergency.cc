#include "rules/roles/pcscf/emergency.h"

#include <algorithm>

#include "rules/ims/trust_boundary.h"
#include "rules/sip/identities.h"

namespace bluelight {

std::optional<Reply> EmergencyProcedure::Admit(const Request& request, Plan& plan) {
  const std::string_view service = request.triage.emergency->full_service();
  context.Step("5.2.10.1", request.message.start().target,
               " is an emergency identifier, for service ", service);
  const Binding* binding = FindBinding(request);
  if (const std::string_view reason = ReasonToRefuse(request); !reason.empty())
    return SendElsewhere(request, binding, Counter::kRefusedByPolicy, reason);
  if (binding != nullptr) {
    plan.registration = binding->key;
    plan.identities = parts.bindings.TextOf(*binding).identities;
  }

  const PcscfConfig& settings = parts.settings();
  for (const NextHop& ecscf : settings.ecscf)
    plan.targets.push_back(Target::At(ecscf, settings.ecscf_timeout));
  plan.traits.flags = CallTraits::kCallerIsHandset;
  plan.reason = "the Request-URI is an emergency identifier";
  return std::nullopt;
}

const Binding* EmergencyProcedure::FindBinding(const Request& request) {
  return parts.ChooseBinding(request, parts.ownership.OfSender(request));
}

// 5.2.10.5.
std::string_view EmergencyProcedure::ReasonToRefuse(const Request& request) const {
  const auto covers = [&request](std::string_view served) {
    return IsWithinService(request.triage.emergency->service, served);
  };
  if (!parts.settings().emergency_service) return "this network does not handle emergency sessions";
  if (std::ranges::none_of(parts.settings().services, covers))
    return "this network does not handle this emergency service";
  if (AlternativeService::RefusesMethod(*context.config, request))
    return "this network does not handle this method in an emergency";
  return {};
}

// A registered handset heeds the 380 only if it asserts the URI that it saw in Path.
Reply EmergencyProcedure::SendElsewhere(const Request& request, const Binding* binding,
                                        Counter counter, std::string_view reason) {
  return parts.SendElsewhere(request, counter, reason,
                             binding != nullptr ? parts.bindings.TextOf(*binding).path : "");
}

// The steps are the same in 5.2.10.2 to 5.2.10.4, but for the identity.
void EmergencyProcedure::EditAttempt(const Request& request, const Plan& plan, const Target& target,
                                     const Flow& /*next*/, Editor& editor) {
  const EmergencyMatch& emergency = *request.triage.emergency;
  if (emergency.form != EmergencyMatch::Form::kUrn) {
    editor.Replace(request.message.start().target, kServiceUrnPrefix, emergency.service);
    context.Step("5.2.10.2 step 1", "the Request-URI becomes ", kServiceUrnPrefix,
                 emergency.service);
  }
  editor.RemoveAll(HeaderId::kRoute);
  editor.AddHeader(HeaderId::kRoute, target.route);
  context.Step("5.2.10.2 step 2", "the E-CSCF ", target.uri, " becomes the only Route");

  ScreenFromHandset(editor);
  context.Step("5.2.1", "what only the network may assert is removed");
  parts.AddChargingVector(editor, request.source, plan.serial, false);
  context.Step("5.2.10.2 step 3", "a new P-Charging-Vector is added");
  if (plan.identities) {
    const std::string_view identity = IdentitySet(*plan.identities).Assert(editor, true);
    context.Step("5.2.10.4 step 3", "the caller is registered, and is asserted as ", identity);
  } else {
    context.Step("5.2.10.2 step 3", "the caller is not registered, so no identity is asserted");
  }
  if (request.is_emergency()) parts.AddEmergencyPriority(editor);
}

// A registered handset that dialled a number may not know that this is an emergency call, and so
// would not try another way by itself (5.2.10.4).
std::optional<Reply> EmergencyProcedure::Conclude(const Request& request, Failure failure) {
  const Binding* binding = FindBinding(request);
  const bool dialled = request.triage.emergency->form == EmergencyMatch::Form::kNumber;
  if (CallsForNextServer(failure))
    return SendElsewhere(request, binding, Counter::kRefusedNoNextHop,
                         "no E-CSCF can take the call");
  if (binding == nullptr || !dialled) return std::nullopt;
  return SendElsewhere(request, binding, Counter::kRefusedNoNextHop,
                       "the emergency call has failed");
}

}  // namespace bluelight
