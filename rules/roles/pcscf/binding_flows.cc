#include "rules/roles/pcscf/binding_flows.h"

#include "rules/transaction/reach.h"
#include "rules/transaction/route_set.h"

namespace bluelight {
namespace {

// Whether a dispatcher or the embedding host delivers to the handset. We never change such a flow.
bool HasFixedFlow(const Binding& binding) {
  return binding.is_supplied || binding.flow.origin != 0 || binding.flow.association != 0;
}

}  // namespace

std::optional<Flow> BindingFlows::FlowOf(const Binding& binding) const {
  Flow flow = binding.flow;
  if (HasFixedFlow(binding)) return flow;
  const bool has_datagrams = table_.ClaimOf(binding, Claim::kDatagrams) != 0;
  const bool has_own =
      flow.reliable() ? table_.ClaimOf(binding, Claim::kStream) != 0 : has_datagrams;
  // RFC 5626 5.3 sends over the flow that was registered.
  if (table_.ClaimOf(binding, Claim::kOtherStream) != 0 && !(binding.is_outbound && has_own)) {
    if (!flow.reliable() && !has_datagrams) return binding.other_stream;
    bluelight::Follow(flow, binding.other_stream);
    return flow;
  }
  if (has_own) return flow;
  return flow.reliable() ? WithoutConnection(flow) : std::nullopt;
}

void BindingFlows::Follow(Binding& binding, const Request& request, const Sender& sender,
                          bool is_proof) {
  if (binding.is_supplied || sender.source.association != 0) return;
  if (sender.over_stream) {
    FollowStream(binding, request, sender);
  } else {
    FollowDatagrams(binding, request, sender, is_proof);
  }
}

void BindingFlows::FollowStream(Binding& binding, const Request& request, const Sender& sender) {
  const uint64_t other = table_.ClaimOf(binding, Claim::kStream) != sender.flow ? sender.flow : 0;
  if (other == table_.ClaimOf(binding, Claim::kOtherStream)) return;
  const Streams before = StreamsOf(binding);
  table_.SetClaim(binding, Claim::kOtherStream, other);
  binding.other_stream = FlowToSender(request, table_.TextOf(binding).contact);
  binding.sighted = ++context_.sightings;
  Keep(before);
  Keep(StreamsOf(binding));
}

void BindingFlows::FollowDatagrams(Binding& binding, const Request& request, const Sender& sender,
                                   bool is_proof) {
  // Without a NAT, the port that a datagram left from says nothing new.
  if (table_.ClaimOf(binding, Claim::kDatagrams) == sender.flow ||
      (!is_proof && !binding.flow.reliable()))
    return;
  table_.SetClaim(binding, Claim::kDatagrams, sender.flow);
  if (!binding.flow.reliable()) {
    if (!binding.shares_path) table_.SetClaim(binding, Claim::kSentBy, sender.sent_by);
    binding.by_sent_by &= !sender.behind_nat;
  }
  if (is_proof) binding.private_host = sender.private_host;
  if (!HasFixedFlow(binding))
    bluelight::Follow(binding.flow, FlowToSender(request, ContactUri(request.message)));
  binding.sighted = ++context_.sightings;
  if (!is_proof) return;
  shared_.Date(binding);
  shared_.Publish(binding);
}

void BindingFlows::Disown(Binding& binding, uint64_t flow) {
  for (const Claim claim : {Claim::kDatagrams, Claim::kStream, Claim::kOtherStream}) {
    if (table_.ClaimOf(binding, claim) != flow) continue;
    table_.SetClaim(binding, claim, 0);
    binding.sighted = ++context_.sightings;
    if (claim != Claim::kDatagrams || !binding.flow.reliable() || HasFixedFlow(binding)) continue;
    binding.flow.udp_or_tcp = false;
    binding.flow.datagram_port = 0;
  }
}

// A NAT may give the port of that connection to anybody now.
void BindingFlows::OnStreamEnded(const Flow& stream) {
  const uint64_t key = KeyOfFlow(context_.signer, stream);
  ended_[key % ended_.size()] = {key, ++context_.sightings};
  BindingTable::List holders;
  table_.Collect(key, holders, [](const Binding& /*binding*/, Claim claim) {
    return claim == Claim::kStream || claim == Claim::kOtherStream;
  });
  for (Binding* binding : holders) {
    const uint64_t sighted = binding->sighted;
    Disown(*binding, key);
    binding->sighted = sighted;  // Only dialogs and transactions on that connection need to move.
  }
}

BindingFlows::Streams BindingFlows::StreamsOf(const Binding& binding) const {
  Streams streams;
  if (HasFixedFlow(binding)) return streams;
  if (table_.ClaimOf(binding, Claim::kStream) != 0) streams.push_back(binding.flow);
  if (table_.ClaimOf(binding, Claim::kOtherStream) != 0) streams.push_back(binding.other_stream);
  return streams;
}

void BindingFlows::Keep(const Streams& streams) {
  for (const Flow& stream : streams) {
    Time until{};
    for (const Binding* binding : table_.OnFlow(KeyOfFlow(context_.signer, stream)))
      until = std::max(until, binding->due);
    context_.host.KeepStream(stream, until);
  }
}

}  // namespace bluelight
