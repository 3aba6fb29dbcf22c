#include "rules/proxy/proxy.h"

#include <algorithm>

#include "rules/transaction/keep_alive.h"

namespace bluelight {

Proxy::Proxy(TransactionLayer& layer)
    : context_(layer.context),
      layer_(layer),
      calls_(context_, [this](const Call& call) { roles_[call.role].OnCallChange(call); }) {}

void Proxy::Receive(const Message& message, const Triage& triage, const Flow& source) {
  Counters& counters = context_.counters;
  if (message.bytes().empty() ||
      (message.fatal_error() && RespondToStunBinding(context_, message.bytes(), source))) {
    counters.Add(Counter::kReceivedKeepAlive);
    return;
  }
  if (message.Find(HeaderId::kVia) == nullptr ||
      (!message.is_request() && message.start().status < 100)) {
    counters.Add(Counter::kDroppedNotSip);
    return;
  }
  const bool emergency =
      triage.priority() == Priority::kEmergency && triage.token.direction != Direction::kOwn;
  counters.Add(emergency ? Counter::kReceivedEmergency : Counter::kReceivedOrdinary);
  if (message.is_request()) {
    if (triage.has_token) calls_.Prefetch(triage.token.id);
    Request request(context_, message, triage, source);
    layer_.table.Prefetch(request.key, 0, request.method);
    dispatch_.OnRequest(work_, request);
  } else {
    dispatch_.OnResponse(work_, message, triage, source);
  }
}

// The 503 has no Retry-After, or the sender would keep its emergency calls away from us too
// (RFC 3261 21.5.4).
void Proxy::Shed(const Message& message, const Triage& triage, const Flow& source) {
  if (message.is_request() && message.Find(HeaderId::kVia) != nullptr) {
    const Request request(context_, message, triage, source);
    if (!request.fatal && layer_.table.servers.Find(request.key) == nullptr) {
      layer_.server.Respond(request, {503, Counter::kRefusedOverload, "overloaded"}, nullptr);
      return;
    }
  }
  context_.counters.Add(Counter::kDroppedOrdinaryLaneFull);
}

template <typename Deal>
void Proxy::WithClient(uint64_t key, Priority priority, Deal deal) {
  std::optional<SilentServer> silent;
  {
    const EvictionGuard guard = layer_.table.MakeRoom(priority, 0);
    silent = deal(layer_.table.clients.Find(key));
  }
  if (silent) prober_.OnFailure(silent->flow, silent->failed_probe);
}

// `message` is one of ours, as we sent it.
void Proxy::OnUndeliverable(const Message& message, const Flow& flow, Priority sent_as) {
  RoutingToken token;
  const uint64_t call = context_.signer.HashText(message.Value(HeaderId::kCallId));
  const Method method = message.start().method;
  const bool has_token =
      message.is_request() && ReadBranchToken(context_.signer, message, call, token);
  if (!message.is_request() || (has_token && method == Method::kAck)) {
    const Priority priority = has_token ? token.priority : sent_as;
    const bool sent = layer_.outbox.FallBack(flow, priority, message.bytes(), nullptr).has_value();
    context_.counters.Add(sent ? Counter::kSentOverUdpInstead : Counter::kDroppedUndeliverable);
    return;
  }
  if (!has_token) {
    context_.counters.Add(Counter::kDroppedUndeliverable);
    return;
  }
  const uint64_t key =
      ClientTransaction::KeyOf(token.id, token.attempt, ClientTransaction::KindOf(method));
  WithClient(key, token.priority, [this](ClientTransaction* client) -> std::optional<SilentServer> {
    if (client != nullptr && client->flow.reliable() &&
        client->state == ClientTransaction::State::kCalling &&
        (!client->orphan || client->kind != ClientKind::kInvite))
      return failover_.OnTransportError(work_, *client);
    context_.counters.Add(Counter::kDroppedUndeliverable);
    return std::nullopt;
  });
}

void Proxy::OnFetched(uint64_t id, std::string_view body) {
  const std::optional<FetchOwner> owner = context_.fetches.Take(id);
  if (!owner) return;
  if (body.size() > context_.config->location.max_size) body = {};
  if (owner->transaction == 0) {
    roles_[owner->role].OnOwnFetch(owner->key, body);
    return;
  }
  const std::optional<Priority> priority = layer_.table.PriorityOf(owner->transaction);
  if (!priority) return;
  const EvictionGuard guard = layer_.table.MakeRoom(*priority, 0);
  ServerTransaction* waiting = layer_.table.servers.Find(owner->transaction);
  if (waiting != nullptr && waiting->serial == owner->serial && waiting->waits_for_lookup &&
      !waiting->finished)
    failover_.OnFetched(work_, *waiting, owner->key, body);
}

// The timer of a finished transaction opens no record, so it needs no room.
void Proxy::RunTimers(Priority priority, size_t budget) {
  TransactionTable& table = layer_.table;
  while (ClientTransaction* due = table.clients.timers().PopDue(priority, context_.now, budget)) {
    if (due->finished) {
      std::ignore = layer_.client.OnTimer(*due);  // Nobody waits for it.
      continue;
    }
    WithClient(due->key, priority, [this](ClientTransaction* client) {
      return client != nullptr ? failover_.OnTimer(work_, *client) : std::nullopt;
    });
  }
  while (ServerTransaction* due = table.servers.timers().PopDue(priority, context_.now, budget)) {
    if (due->finished) {
      layer_.server.OnTimer(*due);
      continue;
    }
    const uint64_t key = due->key;
    const EvictionGuard guard = table.MakeRoom(priority, 0);
    if (ServerTransaction* waiting = table.servers.Find(key)) failover_.Resume(work_, *waiting);
  }
  calls_.RunTimers(priority, budget);
  layer_.destinations.names().RunTimers(priority, budget);
  if (priority == Priority::kEmergency) prober_.RunTimers();
}

Time Proxy::NextDeadline() const {
  return std::min({layer_.table.clients.timers().NextDeadline(),
                   layer_.table.servers.timers().NextDeadline(), calls_.NextDeadline(),
                   layer_.destinations.names().NextDeadline(), prober_.NextDeadline()});
}

}  // namespace bluelight
