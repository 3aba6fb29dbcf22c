#include "rules/ecscf/ecscf.h"

#include "rules/charging.h"

namespace bluelight {

std::optional<Reply> Ecscf::Admit(const Request& request, Plan& plan) {
  if (!request.trusted) {
    context_.Step("4.4.1", request.source.remote.Text().view(), " is outside the trust domain");
    return Reply{403, Counter::kRefusedStranger, "the source is not trusted"};
  }
  if (!request.triage.emergency) {
    context_.Step("5.11.2", request.message.start().target, " is no emergency identifier");
    return Reply{403, Counter::kRefusedNotEmergency, "this is not an emergency request"};
  }
  if (AlternativeService::RefusesMethod(*context_.config, request)) {
    return alternative_service_.Make(request, Counter::kRefusedByPolicy,
                                     "this network does not handle this method in an emergency");
  }
  StoreChargingVector(request, plan);
  SelectPsaps(request, plan);
  return std::nullopt;
}

// Steps 1B and 1C. The whole value is kept, and with it orig-ioi and the access network's
// charging information.
void Ecscf::StoreChargingVector(const Request& request, Plan& plan) const {
  if (!WriteChargingMemo(plan.memo, request.message, context_.identity, plan.serial)) {
    context_.Step("5.11.2 step 1B", "it has no charging identifier, so one is made");
  }
  context_.Step("5.11.2 step 1C", "stored: ", plan.memo.text());
}

// Steps 5 and 6. The last candidate has nobody after it, and gets all the time there is.
void Ecscf::SelectPsaps(const Request& request, Plan& plan) {
  const Config& config = *context_.config;
  plan.traits.service = config.emergency.Nearest(request.triage.emergency->service);
  const PsapChoice& choice = locator_.Choose(request.message, plan.traits.service, !plan.again);
  for (const PsapId psap : choice.candidates) {
    plan.targets.push_back(Target::At(config.routing.psaps[psap].hop, config.ecscf->psap_timeout));
    plan.targets.back().trying_counts = false;
  }
  plan.targets.back().last_resort = true;
  plan.located_by = choice.located_by;
  plan.reason = choice.reason;
}

void Ecscf::EditAttempt(const Request& /*request*/, const Plan& /*plan*/, const Target& target,
                        const Flow& /*next*/, Editor& editor) {
  RemoveOwnRoute(editor);
  RemoveChargingHeaders(editor);
  context_.Step("5.11.2 steps 2, 3", "the next hop is a PSAP, so the charging headers are removed");
  editor.AddHeader(HeaderId::kRoute, target.route);
  context_.Step("5.11.2 step 6a", "the PSAP ", target.uri, " becomes the top Route");
}

// Step 1A. An entry with a name in it is the name by which the request found us, and one that is
// malformed would only mislead the next hop.
void Ecscf::RemoveOwnRoute(Editor& editor) const {
  bool on_top = true;
  editor.RemoveValuesIf<Address>(HeaderId::kRoute, [&](const ValueReader<Address>& route) {
    const bool is_top = std::exchange(on_top, false);
    if (!route.well_formed()) return true;
    const Uri& uri = route.value().uri;
    const bool ours =
        context_.config->IsOwnUri(uri, RoleKind::kEcscf) || (is_top && !EndpointOf(uri));
    if (ours) context_.Step("5.11.2 step 1A", "our own Route entry is removed");
    return ours;
  });
}

// 5.11.3. A redirection could only be followed by the handset, which may not choose a PSAP.
bool Ecscf::TriesNextAfter(const Request& /*request*/, uint16_t status) { return status < 600; }

std::optional<Reply> Ecscf::Conclude(const Request& /*request*/, uint16_t /*status*/) {
  return std::nullopt;
}

void Ecscf::EditInDialog(const Request& /*request*/, const Passage& passage, Editor& editor) {
  if (passage.course == Course::kFromCaller) RemoveChargingHeaders(editor);
}

void Ecscf::EditResponse(const Passage& passage, Editor& editor) {
  if (passage.course == Course::kFromCallee) {
    RemoveChargingHeaders(editor);
  } else if (editor.message().start().status < 300) {
    AssertEmergencyNumber(passage.traits.service, editor);
  }
}

// By this a handset learns that its call is an emergency call (5.11.2; 5.1.6.10).
void Ecscf::AssertEmergencyNumber(ServiceId service, Editor& editor) const {
  const Config& config = *context_.config;
  editor.RemoveAll(HeaderId::kPPreferredIdentity);
  editor.RemoveAll(HeaderId::kPAssertedIdentity);
  const std::string_view number = config.emergency.NumberFor(service);
  if (number.starts_with('+')) {
    editor.AddHeader(HeaderId::kPAssertedIdentity, "<tel:", number, ">");
  } else {
    editor.AddHeader(HeaderId::kPAssertedIdentity, "<tel:", Escaped{number},
                     ";phone-context=", config.network, ">");
  }
}

}  // namespace bluelight
