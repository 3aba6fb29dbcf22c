#include "rules/proxy/proxy.h"

#include <algorithm>

namespace bluelight {

Proxy::Proxy(Context& context, Roles roles)
    : context_(context),
      roles_(std::move(roles)),
      table_(context),
      calls_(context),
      outbox_(context, table_.bytes),
      server_(context, table_, outbox_),
      client_(context, table_, outbox_),
      forwarder_(context),
      epoch_(static_cast<uint16_t>(1 + (context.identity.instance[0] % UINT16_MAX))) {}

void Proxy::Receive(const Message& message, const Triage& triage, const Flow& source) {
  Counters& counters = context_.counters;
  if (message.bytes().empty()) {
    counters.Add(Counter::kReceivedKeepAlive);
    return;
  }
  if (message.Find(HeaderId::kVia) == nullptr ||
      (!message.is_request() && message.start().status < 100)) {
    counters.Add(Counter::kDroppedNotSip);
    return;
  }
  const bool emergency = triage.lane == Lane::kEmergency;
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

void Proxy::RunTimers(Priority priority, size_t budget) {
  while (Branch* due = table_.branches.timers().PopDue(priority, context_.now, budget)) {
    const uint64_t key = due->key;
    if (!due->finished) table_.MakeRoom(priority, 0);
    Branch* branch = table_.branches.Find(key);
    if (branch == nullptr) continue;
    const uint64_t transaction = branch->transaction;
    const uint8_t attempt = branch->attempt;
    const ClientSide::Verdict verdict = client_.OnTimer(*branch);
    if (verdict != ClientSide::Verdict::kNothing) OnSilence(transaction, attempt, verdict);
  }
  while (Transaction* due = table_.transactions.timers().PopDue(priority, context_.now, budget)) {
    server_.OnTimer(*due);
  }
  calls_.RunTimers(priority, budget);
}

Time Proxy::NextDeadline() const {
  return std::min({table_.branches.timers().NextDeadline(),
                   table_.transactions.timers().NextDeadline(), calls_.NextDeadline()});
}

size_t Proxy::records_in_use() const {
  return table_.transactions.in_use() + table_.branches.in_use() + calls_.in_use();
}

}  // namespace bluelight
