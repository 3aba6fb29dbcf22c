#include "rules/roles/pcscf/ownership.h"

#include <algorithm>

#include "rules/sip/contact_uris.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

bool IsSentBy(const Binding& /*binding*/, Claim claim) { return claim == Claim::kSentBy; }

}  // namespace

Ownership::List Ownership::OfSender(const Request& request) {
  if (table_.empty()) return {};
  if (request.registration) return table_.WithKey(*request.registration);
  return Identify(request, Sender(context_, request));
}

Ownership::List Ownership::AtPlaceOf(const Sender& sender) {
  List list;
  table_.Collect(sender.flow, list, [&](const Binding& binding, Claim claim) {
    // A NAT may have given the port to a handset with another private address (5.2.2.3 a).
    const bool is_another =
        binding.shares_path
            ? table_.ClaimOf(binding, Claim::kSentBy) != sender.sent_by
            : binding.private_host != 0 && binding.private_host != sender.private_host;
    const bool flow_is_enough =
        claim == Claim::kOtherStream || sender.private_host == 0 ||
        (binding.is_outbound &&
         (sender.over_stream || binding.shares_path || !IpAddress::Parse(sender.via.host)));
    return IsFlow(claim) && (flow_is_enough || !is_another);
  });
  if (sender.source.association != 0) return list;

  const auto by_sent_by = [&](const Binding& binding, Claim claim) {
    if (claim != Claim::kSentBy || !binding.by_sent_by) return false;
    // A shared record of version 1 lacks the port of a handset behind a dispatcher.
    if (sender.behind_nat) return binding.shares_path && binding.flow.origin != 0;
    // If the handset has sent from its sent-by port, a datagram from another port is not its own.
    const uint64_t datagrams = table_.ClaimOf(binding, Claim::kDatagrams);
    return sender.over_stream || datagrams == sender.flow ||
           datagrams != sender.KeyOfSentByPort(context_.signer);
  };
  if (!sender.behind_nat || sender.source.origin != 0)
    table_.Collect(sender.sent_by, list, by_sent_by);
  // A request over TLS may use a binding made without TLS, but never the other way round.
  if (list.empty() && !sender.behind_nat && sender.source.transport == Transport::kTls &&
      sender.source.origin == 0)
    table_.Collect(sender.KeyOfPlainSentBy(context_.signer), list, by_sent_by);
  return list;
}

bool Ownership::ShowsIdentityOf(const Message& request, const Binding& binding) {
  const IdentitySet identities(table_.TextOf(binding).identities);
  Address from;
  return (request.ReadFirst(HeaderId::kFrom, from) &&
          (identities.Holds(from.uri) ||
           HashOfIdentity(context_.signer, from.uri) == binding.address_of_record)) ||
         identities.HoldsPreferred(request);
}

Ownership::List Ownership::ProvedBy(const Request& request, const Sender& sender,
                                    uint64_t instance) {
  List list;
  table_.Collect(instance, list, [&](const Binding& binding, Claim claim) {
    return claim == Claim::kInstance && !LosesTls(binding.flow, sender.source) &&
           ShowsIdentityOf(request.message, binding);
  });
  return list;
}

// A NAT may have given the binding's port to another device, or two devices behind it may write the
// same sent-by.
bool Ownership::IsAnotherDevice(const Request& request, uint64_t instance, const Binding& binding) {
  const uint64_t registered = table_.ClaimOf(binding, Claim::kInstance);
  return instance != 0 && registered != 0 && instance != registered &&
         !ShowsIdentityOf(request.message, binding);
}

// Takes the sender's flow from the bindings of other devices. If sent-by differs as well as the
// instance, the port has surely changed hands, and a callback must not go there.
void Ownership::YieldPort(const Request& request, const Sender& sender, uint64_t instance) {
  for (Binding* binding : table_.OnFlow(sender.flow)) {
    if (table_.ClaimOf(*binding, Claim::kSentBy) != sender.sent_by &&
        IsAnotherDevice(request, instance, *binding))
      flows_.Disown(*binding, sender.flow);
  }
}

// Moves to the sender's flow the bindings that it has proved to be its own. A handset may have
// several flows, each with its own registration, so only those move that have the sender's sent-by
// or have lost their connection. If the flow is new and none has its sent-by, all move.
void Ownership::FollowProof(const Request& request, const Sender& sender, const List& proved,
                            List& owned) {
  const auto has_sent_by = [&](const Binding* binding) {
    return table_.ClaimOf(*binding, Claim::kSentBy) == sender.sent_by;
  };
  const bool has_moved = owned.empty();
  const bool all_move = has_moved && std::ranges::none_of(proved, has_sent_by);
  for (Binding* binding : proved) {
    if (std::ranges::count(owned, binding) != 0) continue;
    const bool is_cut_off = binding->flow.reliable() && !flows_.HasConnection(*binding);
    const bool may_move = has_moved || !binding->is_outbound ||
                          (is_cut_off && binding->priority == Priority::kEmergency);
    if (all_move || (may_move && (is_cut_off || has_sent_by(binding))))
      flows_.Follow(*binding, request, sender, true);
    BindingTable::Add(owned, binding);
  }
}

Ownership::List Ownership::Identify(const Request& request, const Sender& sender) {
  Address contact;
  const uint64_t instance =
      sender.source.association == 0 && request.message.ReadFirst(HeaderId::kContact, contact)
          ? sender.KeyOfInstance(context_.signer, contact)
          : 0;
  const List proved = instance != 0 ? ProvedBy(request, sender, instance) : List();
  List owned;
  for (Binding* binding : AtPlaceOf(sender)) {
    // The NAT has given this binding's port to the handset that has just proved itself.
    if (!proved.empty() && std::ranges::count(proved, binding) == 0 &&
        !table_.AreOfOnePerson(*binding, *proved.front())) {
      flows_.Disown(*binding, sender.flow);
    } else if (!proved.empty() || !IsAnotherDevice(request, instance, *binding)) {
      flows_.Follow(*binding, request, sender, false);
      owned.push_back(binding);
    }
  }
  if (owned.empty() && instance != 0) YieldPort(request, sender, instance);
  FollowProof(request, sender, proved, owned);
  return owned;
}

const Binding* Ownership::WithContact(const List& bindings, const Uri& contact) {
  if (bindings.size() <= 1) return bindings.empty() ? nullptr : bindings.front();
  const auto named = std::ranges::find_if(bindings, [&](const Binding* binding) {
    Uri known;
    return Parse(table_.TextOf(*binding).contact, known) && SameUri(known, contact);
  });
  return named != bindings.end() ? *named : bindings.front();
}

const Binding* Ownership::OfPath(const Request& request) {
  const List bindings = table_.WithKey(request.triage.token.id);
  return bindings.empty() ? OfSharedPath(request)
                          : WithContact(bindings, request.message.start().uri);
}

// Release 0.1.0 gave one Path to all handsets with the same sent-by at one address. So the request
// itself must show which is meant, unless there is no doubt.
const Binding* Ownership::OfSharedPath(const Request& request) {
  const RoutingToken& path = request.triage.token;
  const Message& message = request.message;
  List candidates = path.upstream.remote.port != 0
                        ? table_.OnFlow(KeyOfFlow(context_.signer, path.upstream))
                        : List();
  if (candidates.empty()) table_.Collect(path.id, candidates, IsSentBy);

  Address called;
  const bool is_certain = message.ReadFirst(HeaderId::kPCalledPartyId, called);
  const bool has_called = is_certain || message.ReadFirst(HeaderId::kTo, called);
  List meant;
  for (Binding* binding : candidates) {
    const BindingText text = table_.TextOf(*binding);
    if (has_called &&
        (IdentitySet(text.identities).Holds(called.uri) || called.uri.text == text.temporary_gruu))
      meant.push_back(binding);
  }
  // A binding with a Path of its own may be a stranger's, who has come to that port since.
  const auto is_of_the_first = [&](const Binding* binding) {
    return binding->shares_path && table_.AreOfOnePerson(*binding, *candidates.front());
  };
  const bool any_will_do =
      meant.empty() && !is_certain && std::ranges::all_of(candidates, is_of_the_first);
  return WithContact(any_will_do ? candidates : meant, message.start().uri);
}

std::optional<Flow> Ownership::FlowSince(const Flow& known, const Sighting& last) {
  const bool has_ended =
      known.reliable() && flows_.HasEnded(KeyOfFlow(context_.signer, known), last.order);
  for (const Binding* binding : table_.WithKey(last.registration)) {
    if (has_ended || binding->sighted > last.order) return flows_.FlowOf(*binding);
  }
  return std::nullopt;
}

Registrations::Relation Ownership::Recognise(const Request& request, uint64_t registration) {
  const List registered = table_.WithKey(registration);
  const List owned = registered.empty() ? List() : Identify(request, Sender(context_, request));
  if (owned.empty()) return Relation::kUnknown;
  if (std::ranges::count(owned, registration, &Binding::key) != 0) return Relation::kOwner;
  return table_.AreOfOnePerson(*owned.front(), *registered.front()) ? Relation::kUnknown
                                                                    : Relation::kSomebodyElse;
}

}  // namespace bluelight
