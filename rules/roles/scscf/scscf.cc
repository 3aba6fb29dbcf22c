#include "rules/roles/scscf/scscf.h"

#include <algorithm>

#include "rules/roles/scscf/gruu.h"
#include "rules/sip/contact_uris.h"
#include "rules/sip/header_values.h"
#include "rules/transaction/route_set.h"

namespace bluelight {
namespace {

constexpr Duration kContactTimeout = std::chrono::seconds(8);
constexpr Duration kEcscfTimeout = std::chrono::seconds(2);
constexpr Reply kNotTrusted = {403, Counter::kRefusedStranger, "the source is not trusted"};

// A Contact's q-value in thousandths.
unsigned PreferenceOf(std::string_view parameters) {
  const std::string_view q = ValueOf(parameters, "q");
  if (!q.starts_with('0')) return 1000;
  unsigned thousandths = 0;
  for (size_t at = 2; at < 5; ++at)
    thousandths = (thousandths * 10) + (at < q.size() && IsDigit(q[at]) ? q[at] - '0' : 0);
  return thousandths;
}

// What has not come by our Service-Route is from elsewhere in the core.
bool IsFromSubscriber(const Message& request) {
  Address route;
  return request.ReadFirst(HeaderId::kRoute, route) && route.uri.user == kOriginatingUser;
}

}  // namespace

std::optional<Reply> Scscf::Serve(const Request& request) {
  if (request.triage.has_token) return std::nullopt;
  if (!request.trusted) return kNotTrusted;
  if (request.method == Method::kRegister) return registrar_.Register(request);
  if (Token event; request.method == Method::kSubscribe &&
                   request.message.ReadFirst(HeaderId::kEvent, event) &&
                   EqualsIgnoreCase(event.name, "reg"))
    return Reply{489, Counter::kRefusedExtension, "the reg event is not served"};
  return std::nullopt;
}

std::optional<Reply> Scscf::Admit(const Request& request, Plan& plan) {
  if (!request.trusted) return kNotTrusted;
  plan.traits.flags = CallTraits::kCalleeIsHelper;
  if (request.triage.emergency) {  // 5.4.3.2, whoever the caller is.
    for (const NextHop& ecscf : context_.config->scscf->ecscf)
      plan.targets.push_back(Target::At(ecscf, kEcscfTimeout));
    plan.reason = "the Request-URI is an emergency identifier";
    return std::nullopt;
  }
  if (std::optional<Reply> refusal = CheckCaller(request)) return refusal;
  return FindCallee(request, plan);
}

// 5.4.3.2 step 1.
std::optional<Reply> Scscf::CheckCaller(const Request& request) const {
  const Message& message = request.message;
  if (!IsFromSubscriber(message)) return std::nullopt;
  Address address;
  const Subscribers::Identity* caller = message.ReadFirst(HeaderId::kPAssertedIdentity, address) ||
                                                message.ReadFirst(HeaderId::kFrom, address)
                                            ? subscribers().Find(address.uri)
                                            : nullptr;
  const ContactTable::List contacts =
      caller != nullptr && !caller->barred
          ? contacts_.Of(contacts_.KeyOf(subscribers().all[caller->subscriber]))
          : ContactTable::List();
  if (std::ranges::count(contacts, Priority::kOrdinary, &Contact::priority) != 0)
    return std::nullopt;
  return Reply{403, Counter::kRefusedNotRegistered, "the caller is barred, or not registered"};
}

// 5.4.3.3. The contacts are tried in turn: by their q, and then the newest first.
std::optional<Reply> Scscf::FindCallee(const Request& request, Plan& plan) {
  const Uri& uri = request.message.start().uri;
  const Signer& signer = context_.signer;
  const std::optional<TemporaryGruu> gruu = TemporaryGruu::Read(signer, uri);
  const Subscribers::Identity* callee =
      request.message.start().uri_well_formed ? subscribers().Find(uri) : nullptr;
  if (!gruu && (callee == nullptr || callee->barred))
    return Reply{404, Counter::kRefusedNotRegistered, "there is no such subscriber"};

  const std::string_view instance = ValueOf(uri.parameters, "gr");
  ContactTable::List contacts = contacts_.Of(
      gruu ? gruu->subscriber() : contacts_.KeyOf(subscribers().all[callee->subscriber]));
  // An emergency registration takes only a PSAP's callback, and takes that first.
  const bool calls_back = (request.is_emergency() || FindParameter(uri.parameters, "sos")) &&
                          !IsFromSubscriber(request.message);
  std::ranges::sort(contacts, std::greater(), [this](const Contact* contact) {
    return std::tuple(contact->priority, PreferenceOf(contacts_.TextOf(*contact).parameters),
                      contact->serial);
  });
  Writer texts = targets_.NewWriter();
  for (const Contact* contact : contacts) {
    const bool is_meant =
        gruu ? gruu->Names(signer, *contact)
             : instance.empty() || contact->instance == HashIgnoringSpelling(signer, instance);
    if (is_meant && (contact->priority == Priority::kOrdinary || calls_back))
      AddTarget(*contact, texts, plan);
  }
  if (plan.targets.empty())
    return Reply{480, Counter::kRefusedNotRegistered, "the subscriber is not registered"};
  plan.targets.back().timeout = {};
  plan.reason = "it is a registered contact";
  return std::nullopt;
}

void Scscf::AddTarget(const Contact& contact, Writer& texts, Plan& plan) {
  const ContactText text = contacts_.TextOf(contact);
  const auto keep = [&texts](std::string_view part) {
    texts.Add(part);
    return texts.text().substr(texts.size() - part.size());
  };
  Target target = {.uri = keep(text.uri),
                   .route = keep(text.path),
                   .timeout = kContactTimeout,
                   .sign_of_life = SignOfLife::kRinging};
  if (const std::optional<Destination> first =
          target.route.empty() ? std::nullopt : FirstHop({.route_set = target.route})) {
    target.destination = *first;
  } else {
    target.flow = contact.flow;
  }
  plan.targets.push_back(target);
}

void Scscf::EditAttempt(const Request& request, const Plan& /*plan*/, const Target& target,
                        const Flow& /*next*/, Editor& editor) {
  editor.RemoveAll(HeaderId::kRoute);
  if (!target.route.empty()) editor.AddHeader(HeaderId::kRoute, target.route);
  if (request.triage.emergency) return;
  const std::string_view called = request.message.start().target;
  editor.Replace(called, target.uri);
  editor.RemoveAll(HeaderId::kPCalledPartyId);
  if (request.message.start().uri_well_formed)
    editor.AddHeader(HeaderId::kPCalledPartyId, "<", called, ">");
  context_.Step("5.4.3.3", "the contact ", target.uri,
                " becomes the Request-URI, and its Path the Route");
}

bool Scscf::TriesNextAfter(const Request& /*request*/, Failure failure) {
  return !failure.has_response() || failure.status == 408 || failure.status == 430 ||
         failure.status == 480 || failure.status == 503;
}

// RFC 5626 5.3 keeps a 430 from the caller.
std::optional<Reply> Scscf::Conclude(const Request& request, Failure failure) {
  if (!TriesNextAfter(request, failure)) return std::nullopt;
  if (request.triage.emergency)
    return alternative_service_.Make(request, Counter::kRefusedNoNextHop,
                                     "no E-CSCF can take the call");
  if (failure.status != 430 && !failure.is_unreachable()) return std::nullopt;
  return Reply{480, Counter::kRefusedNotRegistered, "no contact can be reached"};
}

}  // namespace bluelight
