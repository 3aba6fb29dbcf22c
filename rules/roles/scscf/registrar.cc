#include "rules/roles/scscf/registrar.h"

#include <algorithm>

#include "rules/ims/charging.h"
#include "rules/roles/scscf/gruu.h"
#include "rules/sip/contact_uris.h"
#include "rules/sip/header_values.h"
#include "rules/transaction/reach.h"

namespace bluelight {
namespace {

uint64_t WholeSeconds(Duration duration) {
  return std::chrono::ceil<std::chrono::seconds>(duration).count();
}

// Item h. RFC 5626 6 lets a registrar heed `reg-id` only if the first hop keeps the flow.
bool UsesOutbound(const Message& request, const Address& contact) {
  Address path;
  return FindParameter(contact.parameters, "reg-id") && !InstanceOf(contact.parameters).empty() &&
         request.ReadFirst(HeaderId::kPath, path) && FindParameter(path.uri.parameters, "ob");
}

bool EndsAll(const Message& request) { return request.Value(HeaderId::kContact) == "*"; }

}  // namespace

Reply Registrar::Register(const Request& request) {
  if (const std::optional<Reply> refusal = CheckExtensions(request.message)) return *refusal;
  Address to;
  const Subscribers::Identity* identity =
      request.message.ReadFirst(HeaderId::kTo, to) ? settings().subscribers.Find(to.uri) : nullptr;
  if (identity == nullptr) return {403, Counter::kRefusedCredentials, "the user is unknown"};
  const Subscriber& subscriber = settings().subscribers.all[identity->subscriber];
  // A barred identity may still register the others of its set, and anybody may call for help.
  if (subscriber.identities.empty() && !request.is_emergency())
    return {403, Counter::kRefusedCredentials, "the user is barred"};
  if (const std::optional<Reply> challenge = authenticator_.Check(request, subscriber))
    return *challenge;

  const uint64_t key = contacts_.KeyOf(subscriber);
  if (const std::optional<Reply> refusal = CheckContacts(request, key)) return *refusal;
  if (!Bind(request, key))
    return {503, Counter::kRefusedTableFull, "there is no room for the contact"};
  return Accept(request, subscriber, to.uri);
}

std::optional<Reply> Registrar::CheckExtensions(const Message& request) {
  for (ValueReader<Token> option(request, HeaderId::kRequire); option.Next();) {
    const auto is_it = [&option](std::string_view tag) {
      return EqualsIgnoreCase(tag, option.text());
    };
    if (!option.well_formed() || is_it("path") || is_it("gruu") || is_it("outbound") ||
        std::ranges::any_of(context_.config->proxy_extensions, is_it))
      continue;
    Writer headers = scratch_.NewWriter();
    headers.Add("Unsupported: ", option.value().name, "\r\n");
    return Reply{420, Counter::kRefusedExtension, "an extension is not supported",
                 HeaderName(HeaderId::kRequire), headers.text()};
  }
  return std::nullopt;
}

Contact Registrar::FactsOf(const Request& request, uint64_t subscriber,
                           const Address& contact) const {
  const Signer& signer = context_.signer;
  const std::string_view instance = InstanceOf(contact.parameters);
  Contact facts;
  facts.key = subscriber;
  facts.priority = request.priority;
  facts.instance = instance.empty() ? 0 : HashIgnoringSpelling(signer, instance);
  facts.name = UsesOutbound(request.message, contact)
                   ? signer.Hash(facts.instance, ValueOf(contact.parameters, "reg-id"))
                   : HashOfContact(signer, contact.uri);
  facts.call_id = request.triage.call;
  facts.cseq = request.cseq.number;
  facts.flow = FlowToSender(request, contact.uri.text);
  return facts;
}

// RFC 3261 10.3 steps 6 and 7: nothing is changed unless all of it can be.
std::optional<Reply> Registrar::CheckContacts(const Request& request, uint64_t subscriber) {
  const Message& message = request.message;
  const auto malformed = [](std::string_view cause) {
    return Reply{400, Counter::kRefusedMalformed, cause, HeaderName(HeaderId::kContact)};
  };
  for (const Contact* known : contacts_.Of(subscriber)) {
    if (known->call_id == request.triage.call && known->cseq >= request.cseq.number)
      return Reply{400, Counter::kRefusedMalformed, "a later REGISTER has come before it",
                   HeaderName(HeaderId::kCSeq)};
  }
  if (EndsAll(message)) {
    if (ExpiryOf({}, message) != 0) return malformed("* needs Expires: 0");
    return std::nullopt;
  }
  size_t count = 0;
  Writer path = scratch_.NewWriter();
  const size_t path_size = JoinValues<Address>(path, message, HeaderId::kPath).size();
  for (ValueReader<Address> contact(message, HeaderId::kContact); contact.Next();) {
    if (!contact.well_formed() || !contact.value().uri.is_sip())
      return malformed("it is no SIP URI");
    if (contact.text().size() + path_size > ContactTable::kLongestContact)
      return malformed("with its Path it is too long");
    if (++count > (request.is_emergency() ? 1 : ContactTable::kMaxPerSubscriber))
      return malformed("there are too many");
    if (IsEmergencyContact(contact.value()) != request.is_emergency())
      return malformed("an emergency contact must stand alone");
    const std::chrono::seconds asked(ExpiryOf(contact.value(), message));
    if (request.is_emergency() && asked == Duration())
      return Reply{501, Counter::kRefusedByPolicy, "an emergency registration ends only by expiry"};
    if (!request.is_emergency() && asked != Duration() && asked < settings().min_expires) {
      Writer headers = scratch_.NewWriter();
      headers.Add("Min-Expires: ", WholeSeconds(settings().min_expires), "\r\n");
      return Reply{.status = 423, .counter = Counter::kRefusedByPolicy, .headers = headers.text()};
    }
  }
  return std::nullopt;
}

bool Registrar::Bind(const Request& request, uint64_t subscriber) {
  const Message& message = request.message;
  const auto remove = [&](std::optional<uint64_t> name) {
    for (Contact* known : contacts_.Of(subscriber)) {
      if (known->priority == Priority::kOrdinary && known->name == name.value_or(known->name))
        contacts_.Remove(*known);
    }
  };
  if (EndsAll(message)) {
    remove(std::nullopt);
    return true;
  }
  for (ValueReader<Address> contact(message, HeaderId::kContact); contact.Next();) {
    const Contact facts = FactsOf(request, subscriber, contact.value());
    const std::chrono::seconds asked(ExpiryOf(contact.value(), message));
    if (asked == Duration()) {
      remove(facts.name);
      continue;
    }
    Writer text = scratch_.NewWriter();
    WriteParameters(text, contact.value().parameters, [](const Parameter& parameter) {
      return !EqualsIgnoreCase(parameter.name, "expires") &&
             !ContainsIgnoreCase(parameter.name, "-gruu");
    });
    const std::string_view parameters = text.text();
    const Uri& uri = contact.value().uri;
    if (!contacts_.Put(facts,
                       {uri.text.substr(0, uri.text.size() - uri.headers.size()), parameters,
                        JoinValues<Address>(text, message, HeaderId::kPath)},
                       std::clamp<Duration>(asked, settings().min_expires, settings().max_expires)))
      return false;
  }
  return true;
}

// 5.4.1.2.2F.
Reply Registrar::Accept(const Request& request, const Subscriber& subscriber, const Uri& identity) {
  const Config& config = *context_.config;
  const Message& message = request.message;
  Writer out = scratch_.NewWriter();
  for (ValueReader<Address> path(message, HeaderId::kPath); path.Next();) {  // Item a.
    if (path.well_formed()) out.Add("Path: ", path.text(), "\r\n");
  }
  if (!subscriber.identities.empty())
    out.Add("P-Associated-URI: ", subscriber.identities, "\r\n");  // Item b.
  if (!request.is_emergency()) {                                   // Item c.
    const Transport transport =
        request.source.transport == Transport::kTls ? Transport::kTls : Transport::kUdp;
    out.Add("Service-Route: <sip:", kOriginatingUser, "@",
            config.listeners[request.source.listener].Advertised(transport),
            TransportParameter(transport), ";lr>\r\n");
  }
  if (!subscriber.charging_addresses.empty() &&  // Item d.
      EqualsIgnoreCase(StripQuotes(message.Value(HeaderId::kPVisitedNetworkId)), config.network))
    out.Add("P-Charging-Function-Addresses: ", subscriber.charging_addresses, "\r\n");
  WriteTerminatingHeader(out, message, context_, ++serial_, IoiType::kType1);  // Item e.
  WriteContacts(out, request, contacts_.KeyOf(subscriber), identity);
  if (Address contact;
      message.ReadFirst(HeaderId::kContact, contact) && UsesOutbound(message, contact))
    out.Add("Require: outbound\r\n");
  return {.status = 200, .headers = out.text(), .reason = "it is registered"};
}

// Items f and g. An emergency registration is told only of itself, and is not listed to others.
void Registrar::WriteContacts(Writer& out, const Request& request, uint64_t subscriber,
                              const Uri& identity) {
  const bool wants_gruus = HasOption(request.message, HeaderId::kSupported, "gruu") ||
                           HasOption(request.message, HeaderId::kRequire, "gruu");
  // A barred identity could not be called, so its GRUU is that of the default.
  const Subscribers& subscribers = settings().subscribers;
  const Subscribers::Identity& registered = *subscribers.Find(identity);
  Address named = {.uri = identity};
  Cursor usable(subscribers.all[registered.subscriber].identities);
  const bool has_name = !registered.barred || Read(usable, named);
  for (const Contact* contact : contacts_.Of(subscriber)) {
    if (contact->priority != request.priority) continue;
    const ContactText text = contacts_.TextOf(*contact);
    out.Add("Contact: <", text.uri, ">", text.parameters,
            ";expires=", WholeSeconds(contact->due - context_.now));
    if (wants_gruus && has_name && contact->instance != 0)
      WriteGruus(out, context_, named.uri, *contact, InstanceOf(text.parameters));
    out.Add("\r\n");
  }
}

}  // namespace bluelight
