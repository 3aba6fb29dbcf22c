// Transport errors: RFC 3261 16.9, 17.1.4, 18.1.1 and 18.4.

#include "rules/proxy/proxy.h"

namespace bluelight {

// `message` is one of ours, as we sent it.
void Proxy::OnUndeliverable(const Message& message, const Flow& flow, Priority sent_as) {
  RoutingToken token;
  const uint64_t call = context_.signer.HashText(message.Value(HeaderId::kCallId));
  const Method method = message.start().method;
  const bool has_token =
      message.is_request() && ReadBranchToken(context_.signer, message, call, token);
  if (!message.is_request() || (has_token && method == Method::kAck)) {
    const Priority priority = has_token ? token.priority : sent_as;
    const bool sent = outbox_.FallBack(flow, priority, message.bytes(), nullptr).has_value();
    context_.counters.Add(sent ? Counter::kSentOverUdpInstead : Counter::kDroppedUndeliverable);
    return;
  }
  if (has_token) table_.MakeRoom(token.priority, 0);
  ClientTransaction* branch = has_token
                                  ? table_.clients.Find(ClientTransaction::KeyOf(
                                        token.id, token.attempt, ClientTransaction::KindOf(method)))
                                  : nullptr;
  if (branch != nullptr && branch->flow.reliable() &&
      branch->state == ClientTransaction::State::kCalling &&
      (!branch->orphan || branch->kind != ClientKind::kInvite)) {
    OnTransportError(*branch);
  } else {
    context_.counters.Add(Counter::kDroppedUndeliverable);
  }
}

// No stream can carry the request.
void Proxy::OnTransportError(ClientTransaction& branch) {
  if (client_.FallBack(branch)) {
    context_.counters.Add(Counter::kSentOverUdpInstead);
    return;
  }
  context_.counters.Add(Counter::kDroppedUndeliverable);
  const Timeout silence = Timeout::Of(branch, ClientSide::Verdict::kUndelivered);
  // One that has been written before may be ringing, and stays to be cancelled.
  if (!branch.resent || branch.orphan) table_.Destroy(branch);
  OnTimeout(silence);
}

}  // namespace bluelight
