#include "rules/proxy/proxy.h"

namespace bluelight {

// RFC 3261 18.1.1 and 16.9. `message` is one of ours, as we sent it.
void Proxy::OnUndeliverable(const Message& message, const Flow& flow) {
  RoutingToken token;
  const uint64_t call = context_.signer.HashText(message.Value(HeaderId::kCallId));
  if (!message.is_request() || !ReadBranchToken(context_.signer, message, call, token)) {
    context_.counters.Add(Counter::kDroppedUndeliverable);
    return;
  }
  table_.MakeRoom(token.priority, 0);
  const Method method = message.start().method;
  Branch* branch =
      method != Method::kAck
          ? table_.branches.Find(Branch::KeyOf(token.id, token.attempt, Branch::KindOf(method)))
          : nullptr;
  const bool wanted =
      method == Method::kAck || (branch != nullptr && branch->state == Branch::State::kCalling &&
                                 (!branch->orphan || branch->kind != BranchKind::kInvite));
  if (wanted && flow.udp_or_tcp) {
    const std::optional<Flow> datagram = outbox_.FallBack(
        flow, token.priority, message.bytes(), branch != nullptr ? &branch->message : nullptr);
    if (datagram) {
      context_.counters.Add(Counter::kSentOverUdpInstead);
      if (branch != nullptr) client_.MoveTo(*branch, *datagram);
      return;
    }
  }
  context_.counters.Add(Counter::kDroppedUndeliverable);
  if (wanted && branch != nullptr) {
    const Silence silence = Silence::Of(*branch, ClientSide::Verdict::kUndelivered);
    table_.Destroy(*branch);
    OnSilence(silence);
  }
}

}  // namespace bluelight
