// What the E-CSCF changes in the messages that it passes on: TS 24.229 5.11.1 to 5.11.3.

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/location/reference_location.h"
#include "rules/roles/ecscf/call_identifiers.h"
#include "rules/roles/ecscf/caller_identity.h"
#include "rules/roles/ecscf/charging_rules.h"
#include "rules/roles/ecscf/ecscf.h"
#include "rules/roles/ecscf/history_info.h"
#include "rules/roles/ecscf/privacy_service.h"

namespace bluelight {
namespace {

void StoreCharging(const CallContext& call, const Message& message) {
  if (call.new_charging_vector != nullptr)
    UpdateStoredVector(*call.new_charging_vector, call.role_data.charging_vector, message);
}

// Without `handling=optional`, a gateway that does not know location objects must refuse the call
// (step 6b).
void MakeLocationOptional(Editor& editor) {
  for (BodyReader reader(editor.message()); reader.Next();) {
    const BodyPart& part = reader.part();
    if (!IsPidf(part)) continue;
    const std::string_view disposition = part.depth == 0
                                             ? editor.message().Value(HeaderId::kContentDisposition)
                                             : PartHeader(part, "Content-Disposition");
    if (const std::optional<Parameter> handling = FindParameter(disposition, "handling")) {
      editor.Replace(handling->text, ";handling=optional");
    } else if (!disposition.empty()) {
      editor.InsertAfter(disposition, ";handling=optional");
    } else if (part.depth == 0) {
      editor.AddHeader(HeaderId::kContentDisposition, "render;handling=optional");
    } else {
      editor.InsertAfter(part.headers.substr(0, 0),
                         "Content-Disposition: render;handling=optional\r\n");
    }
  }
}

}  // namespace

void Ecscf::EditAttempt(const Request& request, const Plan& plan, const Target& target,
                        const Flow& next, Editor& editor) {
  const CallTraits traits = {plan.traits.service,
                             static_cast<uint8_t>(plan.traits.flags | target.flags)};
  RemoveOwnRoute(editor);
  // Repair a damaged URN, which another vendor's P-CSCF may have passed on. A PSAP in the PSTN gets
  // its own number instead.
  const EmergencyMatch& emergency = *request.triage.emergency;
  if (emergency.form == EmergencyMatch::Form::kDamagedUrn &&
      !StartsWithIgnoreCase(target.uri, "tel:"))
    editor.Replace(request.message.start().target, kServiceUrnPrefix, emergency.service);
  ChargeRequest(context_, traits, plan.role_data.charging_vector, true, editor);
  if (plan.stage != Stage::kDelivery) {
    const bool to_eatf = plan.stage == Stage::kDetour;
    editor.AddHeader(HeaderId::kRoute, target.route);
    if (to_eatf) {
      editor.AddHeader(HeaderId::kRoute, "<sip:", kReturnUser, "@",
                       context_.config->listeners[next.listener].HostPort(next.transport),
                       TransportParameter(next.transport), ";", kFirstPassParameter, "=",
                       Hex{request.key}, ".", context_.identity.worker, ";lr>");
    }
    context_.Step(to_eatf ? "5.11.2 step 1a" : "5.11.2 step 1D", target.uri,
                  " becomes the top Route");
    EditAssertedIdentity(context_, {.callback_number = !to_eatf, .category = to_eatf}, editor);
    if (!to_eatf) AddReferenceLocation(context_, editor);
    return;
  }

  RouteToPsap(target, editor);
  if (plan.redirection != nullptr) lrf_additions_.Reset(*plan.redirection, target.embedded_headers);
  if (!traits.has(CallTraits::kHidesIdentity)) {
    // The reference number is the key to the caller's location.
    const std::string_view reference =
        traits.has(CallTraits::kHidesLocation) || plan.redirection == nullptr
            ? ""
            : lrf_additions_.Reference();
    EditAssertedIdentity(context_, {reference, true, true}, editor);
  }
  if (!traits.has(CallTraits::kHidesLocation)) {
    AddReferenceLocation(context_, editor);
    MarkLocation(plan.geolocation, StartsWithIgnoreCase(target.uri, "tel:"), editor);
  }
  privacy_.HideCaller(traits, editor);
  if (traits.hides_anything()) {
    context_.Step("5.11.1",
                  "the caller asks for privacy, and is hidden from the PSAP as policy allows");
  }
}

// Under privacy nothing is taken from the LRF: its body and its links would name the caller again.
Additions Ecscf::AddOptional(const Plan& plan, const Target& target, Additions allowed,
                             std::string_view history, Editor& editor) {
  const bool takes = plan.redirection != nullptr && !plan.traits.hides_anything();
  allowed.location = allowed.location && settings().takes_lrf_location;
  Additions added = takes ? lrf_additions_.AddTo(editor, allowed, plan.serial) : Additions();
  if (!allowed.headers) return added;
  const bool replaces = plan.traits.has(CallTraits::kHidesIdentity);
  if (settings().call_identifiers &&
      AddCallIdentifiers(context_, plan.serial, takes ? lrf_additions_.CallInfo() : "", replaces,
                         editor))
    added.headers = true;
  if (settings().history_info) {
    AddHistoryInfo(context_, history, target.uri, replaces, editor);
    added.headers = true;
  }
  return added;
}

// Step 1A. A top entry with a host name is taken for ours: the request found us by that name. A
// malformed entry is removed too, since it would only mislead the next hop.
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

// Steps 6 and 8.
void Ecscf::RouteToPsap(const Target& target, Editor& editor) const {
  const bool in_pstn = StartsWithIgnoreCase(target.uri, "tel:");
  const bool via_bgcf_alone =
      std::ranges::find(settings().bgcf, target.route.data(), [](const NextHop& hop) {
        return hop.route.data();
      }) != settings().bgcf.end();
  if (!target.route.empty()) editor.AddHeader(HeaderId::kRoute, target.route);
  if (in_pstn) {
    if (!via_bgcf_alone) editor.AddHeader(HeaderId::kRoute, settings().bgcf.front().route);
    editor.Replace(editor.message().start().target, target.uri);
    context_.Step("5.11.2 step 6b", "the PSAP ", target.uri,
                  " becomes the Request-URI, and the BGCF the top Route");
  } else {
    const bool is_loose = FindParameter(SplitUri(target.uri).parameters, "lr").has_value();
    editor.AddHeader(HeaderId::kRoute, "<", target.uri, Verbatim{is_loose ? ">" : ";lr>"});
    context_.Step("5.11.2 step 6a", "the PSAP ", target.uri, " becomes the top Route");
  }
  if (!target.route.empty() && !via_bgcf_alone)
    context_.Step("5.11.2 step 8", "the IBCF ", target.route, " goes above it");
}

void Ecscf::MarkLocation(std::string_view used, bool to_pstn, Editor& editor) const {
  if (to_pstn && settings().optional_location_to_pstn) MakeLocationOptional(editor);
  if (used.empty() || !context_.config->location.marks_used) return;
  if (FindParameter(PossibleParameters(used), "used-for-routing")) return;
  editor.InsertAfter(used, ";used-for-routing");
  context_.Step("5.11.2 step 5", "the Geolocation value gets used-for-routing");
}

void Ecscf::EditInDialog(const Request& request, const CallContext& call, Editor& editor) {
  if (call.direction == Direction::kFromCallee) {
    RestoreCaller(call.role_data.hidden_from, editor);
    return;
  }
  StoreCharging(call, request.message);
  ChargeRequest(context_, call.traits, call.role_data.charging_vector, false, editor);
  EditTowardsCallee(call, editor);
}

void Ecscf::EditResponse(const CallContext& call, Editor& editor) {
  if (call.direction == Direction::kFromCallee) {
    if (!call.traits.has(CallTraits::kCalleeIsBorder) &&
        !call.traits.has(CallTraits::kCalleeIsHelper))
      RemoveChargingHeaders(editor);
    EditTowardsCallee(call, editor);
    return;
  }
  StoreCharging(call, editor.message());
  ChargeResponse(context_, call.role_data.charging_vector, editor);
  RestoreCaller(call.role_data.hidden_from, editor);
  if (editor.message().start().status < 300 && call.priority == Priority::kEmergency)
    AssertEmergencyNumber(call.traits.service, editor);
}

// 5.11.1. A caller that first asks for privacy in mid-call is hidden in that message. The EATF sees
// everything, and the caller is hidden when the message comes back from there.
void Ecscf::EditTowardsCallee(const CallContext& call, Editor& editor) {
  CallTraits traits = call.traits;
  traits.flags |= PrivacyAskedFor(editor.message(), settings());
  if (!traits.has(CallTraits::kCalleeIsHelper)) privacy_.HideCaller(traits, editor);
}

// The asserted number tells a handset that its call is an emergency call (5.11.2; 5.1.6.10).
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
