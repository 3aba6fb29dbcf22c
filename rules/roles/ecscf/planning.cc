// Where the E-CSCF sends an initial request: TS 24.229 5.11.2 and 5.11.3.

#include <algorithm>

#include "rules/ims/charging.h"
#include "rules/roles/ecscf/caller_identity.h"
#include "rules/roles/ecscf/ecscf.h"
#include "rules/roles/ecscf/privacy_service.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

// Marks all targets of the last PSAP as last resorts. It has one for each BGCF or IBCF.
void MarkLastResort(Plan& plan) {
  for (Target& target : plan.targets) target.last_resort = target.uri == plan.targets.back().uri;
}

}  // namespace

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
  plan.traits.service = context_.config->emergency.Nearest(request.triage.emergency->service);
  plan.traits.flags = PrivacyAskedFor(request.message, settings());
  if (IsBackFromEatf(request)) {
    plan.traits.flags |= CallTraits::kBackFromDetour;
    if (!plan.lookups.again) plan.first_pass = FirstPassOf(request);
  }
  if (!PlanDetour(request, plan) && !PlanByLrf(request, plan)) PlanByLocation(request, plan);
  if (plan.targets.empty() && !plan.lookups.wait_until && !request.triage.calls_for_help())
    return Reply{404, Counter::kRefusedNoNextHop, "no PSAP here takes test calls"};
  if (plan.stage == Stage::kDelivery) {
    plan.keeps_history = settings().history_info;
    plan.has_additions =
        plan.redirection != nullptr || settings().call_identifiers || settings().history_info;
  }
  KeepRoleData(request, plan);
  return std::nullopt;
}

// An EATF that drops our Route entry is known by its address, or the call would go round for ever.
bool Ecscf::IsBackFromEatf(const Request& request) const {
  if (settings().eatf.empty()) return false;
  for (ValueReader<Address> route(request.message, HeaderId::kRoute); route.Next();) {
    if (route.well_formed() && route.value().uri.user == kReturnUser) return true;
  }
  Endpoint sender = request.reply_to.remote;
  if (request.reply_to.reliable()) sender.port = request.reply_to.reconnect_port;
  return std::ranges::any_of(settings().eatf,
                             [&sender](const NextHop& eatf) { return eatf.endpoint == sender; });
}

// Our Route entry names it. If the EATF has dropped that, it may have kept the Call-ID.
FirstPass Ecscf::FirstPassOf(const Request& request) const {
  for (ValueReader<Address> route(request.message, HeaderId::kRoute); route.Next();) {
    if (!route.well_formed() || route.value().uri.user != kReturnUser) continue;
    const std::string_view link = ValueOf(route.value().uri.parameters, kFirstPassParameter);
    if (const size_t dot = link.find('.'); dot != std::string_view::npos) {
      return {HexNumber(link.substr(0, dot)),
              static_cast<uint8_t>(ParseDecimal(link.substr(dot + 1), UINT8_MAX).value_or(0))};
    }
  }
  const Call* first = calls_.FindNewest({EvictionClass::kActiveEmergency}, [&](const Call& call) {
    return call.call_id == request.triage.call && call.role == request.role &&
           !call.traits.has(CallTraits::kBackFromDetour);
  });
  return {first != nullptr ? first->transaction : 0, context_.identity.worker};
}

// Step 1. The EATF only lets the call survive a handover, so one that fails is passed over.
bool Ecscf::PlanDetour(const Request& request, Plan& plan) const {
  if (settings().eatf.empty() || request.method != Method::kInvite ||
      plan.traits.has(CallTraits::kBackFromDetour) || !DeviceDigits(request.message))
    return false;
  if (plan.lookups.ResultOf(Lookups::kDetour)) {
    if (plan.lookups.is_news()) context_.counters.Add(Counter::kToleratedEatfFailure);
    return false;
  }
  plan.stage = Stage::kDetour;
  plan.reason = "the EATF is to anchor the call";
  for (const NextHop& eatf : settings().eatf) {
    Target& target = plan.targets.emplace_back(Target::At(eatf, settings().eatf_timeout));
    target.sign_of_life = SignOfLife::kTryingThenRinging;
    // Time for the call to come back, to pass a silent PSAP, and to ring at the next. It is given
    // more once it has come back (proxy/detours.h).
    target.timeout_after_trying = settings().eatf_timeout + 2 * settings().psap_timeout;
    target.flags = CallTraits::kCalleeIsHelper;
  }
  return true;
}

// Step 1D and 5.11.3.
bool Ecscf::PlanByLrf(const Request& request, Plan& plan) {
  if (settings().lrf.empty() || !plan.may_ask_redirect_server) return false;
  const std::optional<std::string_view> result = plan.lookups.ResultOf(Lookups::kRedirection);
  if (!result) {
    plan.stage = Stage::kRedirect;
    plan.reason = "the LRF is to choose the PSAP";
    for (const NextHop& lrf : settings().lrf) {
      Target& target = plan.targets.emplace_back(Target::At(lrf, settings().lrf_timeout));
      target.sign_of_life = SignOfLife::kFinalResponse;
      target.flags = CallTraits::kCalleeIsHelper | CallTraits::kCalleeRedirects;
    }
    return true;
  }
  if (!result->empty()) {
    lrf_response_.Scan(*result, FramingFor(result->size()));
    plan.redirection = &lrf_response_;
    size_t place = 0;
    for (const RedirectContact& contact : ReadRedirectContacts(lrf_response_)) {
      context_.Step("5.11.3", "the LRF's candidate ", ++place, ": ", contact.uri);
      AddPsap(request, contact.uri, context_.config->routing.Find(contact.uri), contact.embedded,
              plan);
    }
  }
  const bool named = !plan.targets.empty();
  if (!named && plan.lookups.is_news()) context_.counters.Add(Counter::kToleratedLrfFailure);
  if (!named && settings().routes_without_lrf) return false;
  if (plan.lookups.is_news())
    context_.counters.Add(named ? Counter::kLocatedByLrf : Counter::kLocatedByDefault);
  plan.located_by = named ? "lrf" : "default";
  plan.reason = named ? "the LRF has chosen it" : "no LRF has named a PSAP";
  AddDefault(request, plan);
  return true;
}

// Steps 5 and 6.
void Ecscf::PlanByLocation(const Request& request, Plan& plan) {
  const PsapChoice* choice = locator_.Choose(request, plan.lookups);
  if (choice == nullptr) return;
  if (!plan.lookups.again) locator_.Count();
  for (const PsapChoice::Candidate& candidate : choice->candidates)
    AddPsap(request, candidate.uri, candidate.configured, {}, plan);
  MarkLastResort(plan);
  plan.located_by = choice->located_by;
  if (choice->position) plan.position = {choice->position->latitude, choice->position->longitude};
  plan.reason = choice->reason;
  plan.passed_over = choice->passed_over;
  plan.geolocation = choice->geolocation;
}

void Ecscf::AddDefault(const Request& request, Plan& plan) const {
  const Psap& fallback = context_.config->routing.psaps[RoutingTable::kDefault];
  Uri own;
  const auto is_default = [&own](const Target& target) {
    Uri listed;
    return Parse(target.uri, listed) && SameIdentity(listed, own);
  };
  const bool is_listed =
      Parse(fallback.hop.uri, own) && std::ranges::any_of(plan.targets, is_default);
  if (!is_listed) AddPsap(request, fallback.hop.uri, &fallback, {}, plan);
  MarkLastResort(plan);
}

// Steps 6 and 8: the PSAP itself, or each BGCF or IBCF that leads to it.
void Ecscf::AddPsap(const Request& request, std::string_view uri, const Psap* configured,
                    std::string_view embedded_headers, Plan& plan) const {
  const Config& config = *context_.config;
  Target target = {.uri = uri,
                   .timeout = settings().psap_timeout,
                   .sign_of_life = SignOfLife::kRinging,

                   .embedded_headers = embedded_headers};
  bool in_pstn = configured != nullptr && configured->is_pstn();
  bool via_ibcf = configured != nullptr && configured->via_ibcf;
  std::optional<Destination> where;
  if (Uri parsed; configured != nullptr) {
    where = configured->hop.destination();
  } else if (Parse(uri, parsed) &&
             !(EndpointOf(parsed) && config.FindListener(*EndpointOf(parsed)))) {
    in_pstn = parsed.scheme == Scheme::kTel;
    where = Destination::Of(parsed);
    via_ibcf = config.routing.IsBehindIbcf(parsed) ||
               (plan.needs_listener && where && where->endpoint &&
                !config.FlowTo(request.source.listener, *where->endpoint,
                               where->transport.value_or(Transport::kUdp)));
  }

  // In the PSTN a test would lose its URN, and ring like a call for help.
  if (in_pstn && !request.triage.calls_for_help()) return;
  const size_t before = plan.targets.size();
  if (in_pstn || via_ibcf) {
    target.flags |= CallTraits::kCalleeIsBorder;
    for (const NextHop& border : via_ibcf ? settings().ibcf : settings().bgcf) {
      target.route = border.route;
      target.destination = border.destination();
      plan.targets.push_back(target);
    }
  } else if (where) {
    target.destination = *where;
    plan.targets.push_back(target);
  }
  if (plan.targets.size() != before) return;
  context_.Step("5.11.2 step 6", uri, " cannot be reached from here");
  if (!plan.lookups.again) context_.counters.Add(Counter::kToleratedUnusablePsap);
}

// Steps 1B and 1C. The whole vector is kept, and with it orig-ioi and the access network's charging
// information.
void Ecscf::KeepRoleData(const Request& request, Plan& plan) const {
  Writer& vector = plan.room;
  if (!KeepChargingVector(vector, request.message, context_.identity, plan.serial).had_icid) {
    context_.Step("5.11.2 step 1B", "it has no charging identifier, so one is made");
  }
  const std::string_view lrf_ioi =
      plan.redirection != nullptr
          ? ValueOf(plan.redirection->Value(HeaderId::kPChargingVector), "term-ioi")
          : "";
  if (!lrf_ioi.empty()) vector.Add(";lrf-term-ioi=", Quoted{lrf_ioi.substr(0, 300)});
  context_.Step("5.11.2 step 1C", "stored: ", vector.text());
  plan.role_data.charging_vector = vector.text();
  if (plan.traits.has(CallTraits::kHidesIdentity))
    plan.role_data.hidden_from = request.message.Value(HeaderId::kFrom);
}

// Lists the P-CSCFs: those behind the Route entry's name, and the one in this process.
void Ecscf::ListSiblings(Direction direction, const Uri& entry, const Flow& next,
                         SiblingList& siblings) const {
  const Config& config = *context_.config;
  if (direction != Direction::kFromCallee) return;
  if (!config.IsOwnUri(entry, RoleKind::kPcscf)) {
    if (const std::optional<Destination> named = Destination::Of(entry)) siblings.AddNamed(*named);
    // Until the entry's name has been looked up, take it to mean the call's own next hop.
    if (siblings.flows().empty() && !config.FindListener(next.remote) &&
        !IpAddress::Parse(entry.host))
      siblings.Add(next);
  }
  if (config.pcscf)
    siblings.AddConfigured(
        {.endpoint = config.listeners[config.FirstListener(RoleKind::kPcscf)].endpoint});
}

// 5.11.3. Any failure below 600 leads to the next PSAP, even a 3xx: only the handset could follow
// that, and it may not choose a PSAP.
bool Ecscf::TriesNextAfter(const Request& /*request*/, Failure failure) {
  return !failure.has_response() || failure.status < 600;
}

}  // namespace bluelight
