#include "rules/proxy/proxy.h"

#include <algorithm>

#include "rules/transaction/keep_alive.h"

namespace bluelight {

Proxy::Proxy(Context& context, Destinations& destinations)
    : context_(context),
      destinations_(destinations),

      table_(context),
      calls_(context, [this](const Call& call) { RoleOf(call.role).OnCallChange(call); }),
      outbox_(context, table_.bytes, destinations),
      reach_(context),
      server_(context, table_, outbox_, reach_),
      client_(context, table_, outbox_, reach_),
      forwarder_(context),
      agent_(context, destinations, table_, client_, forwarder_),
      prober_(context, table_, destinations, client_, agent_),
      epoch_(static_cast<uint32_t>(1 + (context.identity.instance[0] % UINT32_MAX))) {}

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
    table_.Prefetch(request.key, 0, request.method);
    OnRequest(request);
  } else {
    OnResponse(message, triage, source);
  }
}

// With Retry-After, the sender would keep its emergency calls away from us too (RFC 3261 21.5.4).
void Proxy::Shed(const Message& message, const Triage& triage, const Flow& source) {
  if (message.is_request() && message.Find(HeaderId::kVia) != nullptr) {
    const Request request(context_, message, triage, source);
    if (!request.fatal && table_.servers.Find(request.key) == nullptr) {
      server_.Respond(request, {503, Counter::kRefusedOverload, "overloaded"}, nullptr);
      return;
    }
  }
  context_.counters.Add(Counter::kDroppedOrdinaryLaneFull);
}

void Proxy::RunTimers(Priority priority, size_t budget) {
  while (ClientTransaction* due = table_.clients.timers().PopDue(priority, context_.now, budget)) {
    const uint64_t key = due->key;
    if (!due->finished) table_.MakeRoom(priority, 0);
    ClientTransaction* branch = table_.clients.Find(key);
    if (branch == nullptr) continue;
    Timeout silence = Timeout::Of(*branch, {});
    silence.verdict = client_.OnTimer(*branch);
    if (silence.verdict == ClientSide::Verdict::kStreamEnded) {
      OnTransportError(*branch);
    } else if (silence.verdict != ClientSide::Verdict::kNothing) {
      OnTimeout(silence);
    }
  }
  while (ServerTransaction* due = table_.servers.timers().PopDue(priority, context_.now, budget)) {
    if (due->finished) {
      server_.OnTimer(*due);
      continue;
    }
    const uint64_t key = due->key;
    table_.MakeRoom(priority, 0);
    if (ServerTransaction* waiting = table_.servers.Find(key)) Resume(*waiting);
  }
  calls_.RunTimers(priority, budget);
  destinations_.names().RunTimers(priority, budget);
  if (priority == Priority::kEmergency) prober_.RunTimers();
}

Time Proxy::NextDeadline() const {
  return std::min({table_.clients.timers().NextDeadline(), table_.servers.timers().NextDeadline(),
                   calls_.NextDeadline(), destinations_.names().NextDeadline(),
                   prober_.NextDeadline()});
}

size_t Proxy::records_in_use() const {
  return table_.servers.in_use() + table_.clients.in_use() + calls_.in_use();
}

}  // namespace bluelight
