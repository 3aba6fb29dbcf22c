#include "rules/roles/pcscf/shared_bindings.h"

#include <algorithm>

#include "rules/roles/pcscf/sender.h"
#include "rules/transaction/reach.h"

namespace bluelight {
namespace {

// In the order of their lines in a record.
constexpr std::array kSharedClaims = {Claim::kDatagrams, Claim::kStream, Claim::kSentBy,
                                      Claim::kInstance};

// The flags of a record, from the lowest bit up.
template <typename Facts>
auto FlagsOf(Facts& facts) {
  return std::array{&facts.by_sent_by,  &facts.is_outbound,     &facts.is_vouched_for,
                    &facts.shares_path, &facts.flow.behind_nat, &facts.flow.udp_or_tcp};
}

}  // namespace

uint64_t SharedBindings::NameOf(uint64_t key, Priority priority, const BindingFacts& facts) const {
  return context_.signer.Hash(key, facts.address_of_record,
                              priority == Priority::kEmergency ? 0 : facts.contact);
}

void SharedBindings::Publish(const Binding& binding) {
  if (context_.sharing) Publish(binding, table_.TextOf(binding), binding.due - context_.now);
}

void SharedBindings::PublishEnd(Binding& binding) {
  Date(binding);
  if (context_.sharing) Publish(binding, {}, {});
}

void SharedBindings::Publish(const Binding& binding, const BindingText& text, Duration lifetime) {
  RecordWriter record(context_, scratch_.NewWriter(), kVersion, kKind,
                      ShareOfHandset(context_.signer, binding.flow.remote.address), lifetime);
  record.Add(binding.key, binding.address_of_record, binding.contact,
             static_cast<unsigned>(binding.priority), binding.made);
  record.AddFlow(binding.flow);
  for (const auto field : kBindingFields) record.Add(text.*field);
  unsigned flags = 0;
  unsigned bit = 1;
  for (const bool* flag : FlagsOf<const BindingFacts>(binding))
    flags |= std::exchange(bit, 2 * bit) * (*flag ? 1 : 0);
  record.Add(flags, binding.flow.datagram_port, binding.private_identity, binding.private_host);
  for (const Claim claim : kSharedClaims) record.Add(table_.ClaimOf(binding, claim));
  // A binding restored from a record of version 1 keeps that record's name, and so replaces it.
  record.Share(binding.shares_path ? binding.key : NameOf(binding.key, binding.priority, binding),
               binding.priority);
}

void SharedBindings::PublishAll(Page& page) {
  table_.ForEachBinding(page, [this](const Binding& binding) {
    if (binding.due > context_.now) Publish(binding);
  });
}

// Fills in what a record of version 1 lacks. That names only an owner: the flow with outbound, and
// else the address with the sent-by.
void SharedBindings::Upgrade(uint64_t owner, const BindingText& text, BindingFacts& facts,
                             Claims& claims) const {
  const Signer& signer = context_.signer;
  Flow& flow = facts.flow;
  facts.shares_path = true;
  Uri uri;
  claims[Claim::kSentBy] =
      (Parse(text.path, uri) ? Signer::ClaimedId(uri.user) : std::nullopt).value_or(owner);
  facts.by_sent_by = flow.origin != 0;
  if (flow.origin != 0) return;
  claims[flow.reliable() ? Claim::kStream : Claim::kDatagrams] = KeyOfFlow(signer, flow);
  facts.is_outbound = owner == KeyOfFlow(signer, flow);

  const AddressText place = flow.remote.Text();
  const uint16_t port = flow.reliable() ? flow.reconnect_port : flow.remote.port;
  const std::optional<Endpoint> contact = Parse(text.contact, uri) ? EndpointOf(uri) : std::nullopt;
  flow.behind_nat =
      (!contact || contact->address != flow.remote.address) &&
      owner != KeyOfSentBy(signer, flow.remote.address, port, flow.transport == Transport::kTls,
                           place.view().substr(0, place.view().rfind(':')));
  if (facts.is_outbound) return;
  facts.by_sent_by = !flow.behind_nat;
  if (!flow.reliable()) return;
  if (flow.behind_nat && contact) flow.reconnect_port = Flow::kNoReconnect;
  AimAtContact(flow, text.contact);
}

// A record that was held up by an outage does not undo what has happened here since.
bool SharedBindings::Restore(RecordReader& record) {
  BindingFacts facts;
  uint64_t key = record.Number();
  facts.address_of_record = record.Number();
  facts.contact = record.Number();
  const Priority priority = record.Number() != 0 ? Priority::kEmergency : Priority::kOrdinary;
  facts.made = static_cast<uint32_t>(record.Number());
  const std::optional<Flow> flow = record.ReadFlow(*context_.config, RoleKind::kPcscf);
  if (!flow) return false;
  facts.flow = *flow;
  BindingText text;
  for (const auto field : kBindingFields) text.*field = record.Line();
  Claims claims;
  if (record.heading().version == 1) {
    Upgrade(key, text, facts, claims);
    key = NameOf(key, priority, facts);
  } else {
    uint64_t flags = record.Number();
    for (bool* flag : FlagsOf(facts)) *flag = std::exchange(flags, flags / 2) % 2 != 0;
    facts.flow.datagram_port = static_cast<uint16_t>(record.Number());
    facts.private_identity = record.Number();
    facts.private_host = static_cast<uint32_t>(record.Number());
    for (const Claim claim : kSharedClaims) claims[claim] = record.Number();
  }

  Binding* old = table_.Find(key, priority, facts);
  if (old != nullptr && old->made > facts.made) return true;
  if (const Duration lifetime = record.Lifetime(context_); lifetime > Duration()) {
    table_.Put(key, priority, facts, claims, text, lifetime);
  } else if (old != nullptr) {
    on_end_(*old);
  }
  return true;
}

}  // namespace bluelight
