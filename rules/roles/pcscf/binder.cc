#include "rules/roles/pcscf/binder.h"

#include <algorithm>

#include "rules/roles/pcscf/granted.h"
#include "rules/sip/contact_uris.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"
#include "rules/transaction/route_set.h"

namespace bluelight {
namespace {

using Ending = PcscfParts::Ending;

// It is the `sos` in the 200 that makes an emergency registration (5.2.10.1).
Priority KindOf(const Address& contact) {
  return IsEmergencyContact(contact) ? Priority::kEmergency : Priority::kOrdinary;
}

}  // namespace

void Binder::Apply(const Request& request, const Message& response, std::string_view path) {
  Address to;
  if (!request.message.ReadFirst(HeaderId::kTo, to)) return;
  const Accepted accepted = {request, response,
                             path,    Sender(context_, request),
                             to.uri,  HashOfIdentity(context_.signer, to.uri)};
  if (request.message.Value(HeaderId::kContact) == "*") Unbind(accepted, nullptr);

  ValueReader<Address> asked(request.message, HeaderId::kContact);
  for (size_t count = 0; count < BindingTable::kMaxPerOwner && asked.Next(); ++count) {
    if (!asked.well_formed()) continue;
    const std::optional<Address> granted = ExpiryOf(asked.value(), request.message) != 0
                                               ? FindGranted(asked.value(), response)
                                               : std::nullopt;
    if (granted && ExpiryOf(*granted, response) != 0) {
      Bind(accepted, asked.value(), *granted);
    } else {
      Unbind(accepted, &asked.value());
    }
  }
}

BindingText Binder::TextFor(const Accepted& accepted, const Address& granted) {
  const Message& response = accepted.response;
  Writer lists = scratch_.NewWriter();
  BindingText text = {
      .identities = JoinValues<Address>(lists, response, HeaderId::kPAssociatedUri),
      .service_route = JoinValues<Address>(lists, response, HeaderId::kServiceRoute),
      .path = accepted.path,
      .contact = granted.uri.text,
      .public_gruu = ValueOf(granted.parameters, "pub-gruu"),
      .temporary_gruu = ValueOf(granted.parameters, "temp-gruu"),
      .charging_addresses =
          JoinValues<ParameterList>(lists, response, HeaderId::kPChargingFunctionAddresses),
      .term_ioi = ValueOf(response.Value(HeaderId::kPChargingVector), "term-ioi")};
  // A registrar that knows no implicit sets has vouched for the address of record.
  if (text.identities.empty()) {
    text.identities = lists.AddPiece("<", accepted.identity.text, ">");
  }
  return text;
}

BindingFacts Binder::FactsFor(const Accepted& accepted, const Address& asked,
                              const Address& granted) const {
  const Request& request = accepted.request;
  const bool outbound = AsksForOutbound(request, asked) &&
                        HasOption(accepted.response, HeaderId::kRequire, "outbound");
  BindingFacts facts = {.address_of_record = accepted.address_of_record,
                        .contact = NameOfContact(context_.signer, request, asked),
                        .private_identity = PrivateIdentityOf(context_.signer, request.message),
                        .private_host = accepted.sender.private_host,
                        .flow = outbound ? request.source : FlowToSender(request, granted.uri.text),
                        .by_sent_by = !outbound && !accepted.sender.behind_nat,
                        .is_outbound = outbound,
                        .is_vouched_for = true};
  facts.flow.behind_nat = request.reply_to.behind_nat;
  if (outbound && facts.flow.reliable()) facts.flow.reconnect_port = Flow::kNoReconnect;
  parts_.shared.Date(facts);
  return facts;
}

void Binder::Bind(const Accepted& accepted, const Address& asked, const Address& granted) {
  const Sender& sender = accepted.sender;
  const uint64_t key = *accepted.request.registration;
  const Priority priority = KindOf(granted);
  const BindingText text = TextFor(accepted, granted);
  BindingFacts facts = FactsFor(accepted, asked, granted);
  const uint64_t instance =
      sender.source.association == 0 ? sender.KeyOfInstance(context_.signer, asked) : 0;
  EndOthers(accepted, facts, text.identities, instance);
  EndPredecessors(accepted, priority, facts, granted.uri);

  Claims claims;
  claims[sender.over_stream && sender.source.association == 0 ? Claim::kStream
                                                              : Claim::kDatagrams] = sender.flow;
  // A connection may end while its REGISTER is under way.
  const bool has_ended = parts_.flows.HasEnded(sender.flow, accepted.request.sighted);
  if (has_ended) claims[Claim::kStream] = 0;
  claims[Claim::kSentBy] = sender.sent_by;
  claims[Claim::kInstance] = instance;
  BindingFlows::Streams streams;
  if (const Binding* old = table_.Find(key, priority, facts)) {
    streams = parts_.flows.StreamsOf(*old);
    // A refresh may have come over TCP for its size alone.
    const uint64_t datagrams = table_.ClaimOf(*old, Claim::kDatagrams);
    if (datagrams != 0 && facts.flow.transport == Transport::kTcp && !facts.is_outbound &&
        old->flow.remote.address == facts.flow.remote.address && claims[Claim::kDatagrams] == 0) {
      claims[Claim::kDatagrams] = datagrams;
      Flow both = old->flow;
      Follow(both, facts.flow);
      facts.flow = both;
    }
  }
  Binding* binding = table_.Put(key, priority, facts, claims, text,
                                std::chrono::seconds(ExpiryOf(granted, accepted.response)));
  parts_.flows.Keep(streams);
  if (binding == nullptr) return;
  parts_.flows.Keep(parts_.flows.StreamsOf(*binding));
  parts_.shared.Publish(*binding);
  // The handset's other registrations have moved with this one.
  if (instance != 0 && !has_ended) parts_.ownership.Identify(accepted.request, sender);

  // Start the DNS lookup now, so that the name is known before the handset's first call.
  const std::optional<Destination> first =
      text.service_route.empty() ? std::nullopt : FirstHop({.route_set = text.service_route});
  if (first && !first->endpoint)
    static_cast<void>(parts_.destinations.names().Find(*first, Priority::kOrdinary));
}

// 5.2.2.3 b): ends other users' bindings on the sender's flow. Behind a NAT, a binding that was
// registered on another connection only loses this flow.
void Binder::EndOthers(const Accepted& accepted, const BindingFacts& facts,
                       std::string_view identities, uint64_t instance) {
  const Sender& sender = accepted.sender;
  const BindingTable::List on_flow = table_.OnFlow(sender.flow);
  BindingTable::List here = sender.behind_nat ? on_flow : parts_.ownership.AtPlaceOf(sender);
  for (Binding* binding : on_flow) BindingTable::Add(here, binding);
  for (Binding* binding : here) {
    if (table_.AreOfOnePerson(*binding, facts, identities)) continue;
    const uint64_t own_stream = table_.ClaimOf(*binding, Claim::kStream);
    const bool lives_elsewhere = own_stream != 0
                                     ? own_stream != sender.flow
                                     : table_.ClaimOf(*binding, Claim::kOtherStream) == sender.flow;
    if (sender.behind_nat && lives_elsewhere) {
      parts_.flows.Disown(*binding, sender.flow);
    } else {
      const uint64_t its_instance = table_.ClaimOf(*binding, Claim::kInstance);
      // A second account of one phone is no cause to cut off the calls of the first.
      if (binding->private_host != facts.private_host ||
          (instance != 0 && its_instance != 0 && instance != its_instance))
        parts_.calls.OnFlowLost(binding->key, sender.origin);
      End(*binding, Ending::kTakenOver);
    }
  }
}

// The bindings that the sender may have made before, also from a port that its NAT has taken away.
BindingTable::List Binder::Earlier(const Accepted& accepted) {
  BindingTable::List earlier = parts_.ownership.AtPlaceOf(accepted.sender);
  for (Binding* binding : table_.WithKey(*accepted.request.registration))
    BindingTable::Add(earlier, binding);
  if (!accepted.sender.behind_nat) return earlier;
  table_.Collect(accepted.sender.sent_by, earlier,
                 [&accepted](const Binding& binding, Claim claim) {
                   return claim == Claim::kSentBy && binding.shares_path && !binding.is_outbound &&
                          binding.address_of_record == accepted.address_of_record;
                 });
  return earlier;
}

bool Binder::IsContact(const Binding& binding, uint64_t name, const Uri& contact) {
  Uri known;
  return binding.contact == name ||
         ((!binding.is_outbound || binding.shares_path) &&
          Parse(table_.TextOf(binding).contact, known) && SameUri(known, contact));
}

// Ends the bindings that the new one replaces: the same contact under another Path, and the one
// nearest to expiry if the handset has too many.
void Binder::EndPredecessors(const Accepted& accepted, Priority priority, const BindingFacts& facts,
                             const Uri& contact) {
  const Binding* refreshed = table_.Find(*accepted.request.registration, priority, facts);
  BindingTable::List kept;
  for (Binding* old : Earlier(accepted)) {
    if (old == refreshed || old->priority != priority) continue;
    if (old->address_of_record == facts.address_of_record &&
        (priority == Priority::kEmergency || IsContact(*old, facts.contact, contact))) {
      End(*old, Ending::kSuperseded);
    } else {
      kept.push_back(old);
    }
  }
  if (kept.size() < BindingTable::kMaxPerOwner) return;
  context_.counters.Add(Counter::kEvictedRegistration);
  End(**std::ranges::min_element(kept, {}, &Binding::due), Ending::kOver);
}

// 5.2.5.1: the whole implicit set goes, by whichever of its identities each binding was made.
void Binder::Unbind(const Accepted& accepted, const Address* asked) {
  const Priority priority = asked != nullptr ? KindOf(*asked) : Priority::kOrdinary;
  const uint64_t name =
      asked != nullptr ? NameOfContact(context_.signer, accepted.request, *asked) : 0;
  Writer set = scratch_.NewWriter();
  set.Add("<", accepted.identity.text, ">");
  BindingTable::List of_contact;
  BindingTable::List earlier = Earlier(accepted);
  if (asked != nullptr) {
    // The handset may be removing a contact that it registered from its previous address.
    const IpAddress there = IpAddress::Parse(asked->uri.host).value_or(IpAddress());
    for (Binding* binding : table_.WithKey(KeyOfRegistration(
             context_.signer, accepted.request, accepted.address_of_record, *asked, there)))
      BindingTable::Add(earlier, binding);
  }
  for (Binding* binding : earlier) {
    if (binding->priority != priority ||
        (asked != nullptr && !IsContact(*binding, name, asked->uri)))
      continue;
    of_contact.push_back(binding);
    if (binding->address_of_record == accepted.address_of_record)
      set.Add(", ", table_.TextOf(*binding).identities);
  }
  for (Binding* binding : of_contact) {
    if (binding->address_of_record == accepted.address_of_record ||
        IdentitySet(set.text()).SharesWith(IdentitySet(table_.TextOf(*binding).identities)))
      End(*binding, Ending::kOver);
  }
}

void Binder::End(Binding& binding, Ending ending) {
  parts_.shared.PublishEnd(binding);
  parts_.Remove(binding, ending);
}

}  // namespace bluelight
