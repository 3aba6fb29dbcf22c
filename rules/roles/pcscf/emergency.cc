#include "rules/roles/pcscf/emergency.h"

#include <algorithm>

#include "rules/ims/trust_boundary.h"
#include "rules/sip/identities.h"

namespace bluelight {

std::optional<Reply> EmergencyProcedure::Admit(const Request& request, Plan& plan) {
  const std::string_view service = request.triage.emergency->service;
  context.Step("5.2.10.1", request.message.start().target,
               " is an emergency identifier, for service ", service);
  plan.registration = FindRegistration(request);
  if (std::optional<Reply> refusal = CheckPolicy(request, service)) return refusal;

  const PcscfConfig& settings = parts.settings();
  for (const NextHop& ecscf : settings.ecscf)
    plan.targets.push_back(Target::At(ecscf, settings.ecscf_timeout));
  plan.traits.flags = CallTraits::kCallerIsHandset;
  plan.reason = "the Request-URI is an emergency identifier";
  return std::nullopt;
}

// Returns its key, or 0.
uint64_t EmergencyProcedure::FindRegistration(const Request& request) {
  const Binding* binding = parts.ChooseBinding(request, parts.ownership.OfSender(request));
  registration_ =
      binding != nullptr ? std::optional(parts.bindings.TextOf(*binding)) : std::nullopt;
  return binding != nullptr ? binding->key : 0;
}

// 5.2.10.5.
std::optional<Reply> EmergencyProcedure::CheckPolicy(const Request& request,
                                                     std::string_view service) {
  const auto covers = [service](std::string_view served) {
    return IsWithinService(service, served);
  };
  std::string_view reason;
  if (!parts.settings().emergency_service) {
    reason = "this network does not handle emergency sessions";
  } else if (std::ranges::none_of(parts.settings().services, covers)) {
    reason = "this network does not handle this emergency service";
  } else if (AlternativeService::RefusesMethod(*context.config, request)) {
    reason = "this network does not handle this method in an emergency";
  } else {
    return std::nullopt;
  }
  return SendElsewhere(request, Counter::kRefusedByPolicy, reason);
}

// A registered handset heeds the 380 only if it asserts the URI that it saw in Path.
Reply EmergencyProcedure::SendElsewhere(const Request& request, Counter counter,
                                        std::string_view reason) {
  return parts.alternative_service.Make(request, counter, reason,
                                        registration_.value_or(BindingText()).path);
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
  if (registration_) {
    const std::string_view identity = IdentitySet(registration_->identities).Assert(editor, true);
    context.Step("5.2.10.4 step 3", "the caller is registered, and is asserted as ", identity);
  } else {
    context.Step("5.2.10.2 step 3", "the caller is not registered, so no identity is asserted");
  }
  parts.AddEmergencyPriority(editor);
}

// A registered handset that dialled a number may not know that this is an emergency call, and so
// would not try another way by itself (5.2.10.4).
std::optional<Reply> EmergencyProcedure::Conclude(const Request& request, Failure failure) {
  FindRegistration(request);
  const bool dialled = request.triage.emergency->form == EmergencyMatch::Form::kNumber;
  if (CallsForNextServer(failure))
    return SendElsewhere(request, Counter::kRefusedNoNextHop, "no E-CSCF can take the call");
  if (!registration_ || !dialled) return std::nullopt;
  return SendElsewhere(request, Counter::kRefusedNoNextHop, "the emergency call has failed");
}

}  // namespace bluelight
