#include "rules/pcscf/pcscf.h"

#include <algorithm>

#include "rules/charging.h"
#include "rules/pcscf/trust_boundary.h"

namespace bluelight {

std::optional<Reply> Pcscf::Admit(const Request& request, Plan& plan) {
  const std::string_view target = request.message.start().target;
  if (!request.triage.emergency) {
    context_.Step("5.2.10.1", target, " is no emergency identifier");
    return RefuseUnregistered(request);
  }
  const std::string_view service = request.triage.emergency->service;
  context_.Step("5.2.10.1", target, " is an emergency identifier, for service ", service);
  if (std::optional<Reply> refusal = CheckPolicy(request, service)) return refusal;

  for (const NextHop& ecscf : settings().ecscf) {
    plan.targets.push_back({.hop = &ecscf, .patience = settings().ecscf_timeout});
  }
  plan.traits.flags = CallTraits::kCallerIsHandset;
  plan.reason = "the Request-URI is an emergency identifier";
  return std::nullopt;
}

// 5.2.10.5.
std::optional<Reply> Pcscf::CheckPolicy(const Request& request, std::string_view service) {
  const auto covers = [service](std::string_view served) {
    return IsWithinService(service, served);
  };
  std::string_view reason;
  if (!settings().emergency_service) {
    reason = "this network does not handle emergency sessions";
  } else if (std::ranges::none_of(settings().services, covers)) {
    reason = "this network does not handle this emergency service";
  } else if (AlternativeService::RefusesMethod(*context_.config, request)) {
    reason = "this network does not handle this method in an emergency";
  } else {
    return std::nullopt;
  }
  return alternative_service_.Make(request, Counter::kRefusedByPolicy, reason);
}

// 5.2.10.2. Release 16 drops the request instead (5.2.6.3.2A).
Reply Pcscf::RefuseUnregistered(const Request& request) {
  constexpr std::string_view kReason = "an unregistered user may only make emergency calls";
  if (request.method == Method::kRegister) {
    return {403, Counter::kRefusedNotEmergency, "no I-CSCF is configured"};
  }
  switch (settings().unregistered) {
    case UnregisteredPolicy::kDrop:
      return {0, Counter::kDroppedUnregistered, kReason};
    case UnregisteredPolicy::kForbid:
      return {403, Counter::kRefusedNotEmergency, kReason};
    case UnregisteredPolicy::kAlternativeService:
      break;
  }
  return alternative_service_.Make(request, Counter::kRefusedNotEmergency, kReason);
}

void Pcscf::EditAttempt(const Request& request, const Plan& plan, const Target& target,
                        Editor& editor) {
  const EmergencyMatch& emergency = *request.triage.emergency;
  if (!emergency.is_clean_urn) {
    editor.Replace(request.message.start().target, kServiceUrnPrefix, emergency.service);
    context_.Step("5.2.10.2 step 1", "the Request-URI becomes ", kServiceUrnPrefix,
                  emergency.service);
  }
  editor.RemoveAll(HeaderId::kRoute);
  editor.AddHeader(HeaderId::kRoute, target.hop->route);
  context_.Step("5.2.10.2 step 2", "the E-CSCF ", target.hop->uri, " becomes the only Route");

  ScreenFromHandset(editor);
  context_.Step("5.2.1", "what only the network may assert is removed");
  AddChargingVector(editor, request, plan.serial);
  context_.Step("5.2.10.2 step 3", "a new P-Charging-Vector is added, and no identity is asserted");
}

void Pcscf::AddChargingVector(Editor& editor, const Request& request, uint64_t serial) const {
  const std::string_view host_port = context_.config->listeners[request.source.listener].host_port;
  editor.AddHeader(HeaderId::kPChargingVector,
                   "icid-value=", Icid(context_.identity, serial).text(),
                   ";icid-generated-at=", Verbatim{host_port.substr(0, host_port.rfind(':'))});
}

// 5.2.10.2, and 503 by RFC 3261 21.5.4.
bool Pcscf::TriesNextAfter(const Request& /*request*/, uint16_t status) const {
  return status == kSilence || status / 100 == 3 || status == 480 || status == 503;
}

std::optional<Reply> Pcscf::Conclude(const Request& request, uint16_t status) {
  if (!TriesNextAfter(request, status)) return std::nullopt;
  return alternative_service_.Make(request, Counter::kRefusedNoNextHop,
                                   "no E-CSCF can take the call");
}

// One charging identifier serves the whole dialog (5.2.6.3.5, 5.2.6.3.9).
void Pcscf::EditInDialog(const Request& request, const Passage& passage, Editor& editor) {
  if (passage.to_handset) ScreenTowardsHandset(editor);
  if (!passage.from_handset) return;
  ScreenFromHandset(editor);
  if (passage.serial != 0 && request.method != Method::kAck) {
    AddChargingVector(editor, request, passage.serial);
  }
}

void Pcscf::EditResponse(const Passage& passage, Editor& editor) {
  if (passage.to_handset) ScreenTowardsHandset(editor);
  if (passage.from_handset) ScreenFromHandset(editor);
}

}  // namespace bluelight
