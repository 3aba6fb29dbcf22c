#include "rules/transaction/server_side.h"

#include <algorithm>

namespace bluelight {

const SideTimers& ServerSide::TimersOf(const ServerTransaction& transaction) const {
  const TimerConfig& timers = context_.config->timers;
  return transaction.from_handset ? timers.handset : timers.core;
}

ServerTransaction* ServerSide::Open(const Request& request, bool from_handset) {
  if (!table_.HasRoom(request.priority, 1)) return nullptr;
  ServerTransaction& transaction = *table_.servers.Create(request.key, request.priority);
  transaction.method = request.method;
  transaction.generation = context_.generation;
  transaction.is_excess = request.triage.lane == Lane::kExcess;
  table_.excess_in_progress += transaction.is_excess ? 1 : 0;
  transaction.from_handset = from_handset;
  transaction.source = request.source;
  transaction.reply_to = request.reply_to;
  return &transaction;
}

// Where to keep a response for retransmission, or null. A 100 can be made again from the request,
// and the callee itself repeats a 2xx to an INVITE. The others are kept even on a stream, since the
// request may come again on a new connection.
Blob* ServerSide::WhereToKeep(ServerTransaction& transaction, uint16_t status) {
  const bool is_2xx_to_invite = transaction.method == Method::kInvite && status / 100 == 2;
  const bool needed = status != 100 && !is_2xx_to_invite &&
                      transaction.state == ServerTransaction::State::kProceeding;
  return needed ? &transaction.response : nullptr;
}

void ServerSide::Respond(const Request& request, const Reply& reply,
                         ServerTransaction* transaction) {
  if (reply.counter) context_.counters.Add(*reply.counter);
  Writer out = scratch_.NewWriter();
  WriteReply(out, request, reply,
             context_.config->listeners[request.source.listener].Advertised(Transport::kUdp));
  Blob* keep = transaction != nullptr ? WhereToKeep(*transaction, reply.status) : nullptr;
  if (keep != nullptr) transaction->response_is_framed = true;
  ServiceRoom service;
  std::optional<Decision> for_edits;
  if (outbox_.lets_host_edit()) {
    for_edits = {.role = request.role,
                 .priority = request.priority,
                 .request = &request.message,
                 .service = ReportedService(request.triage.emergency, service),
                 .located_by = reply.located_by,
                 .status = reply.status,
                 .reason = reply.cause.empty() ? reply.reason : reply.cause};
  }
  if (!outbox_.Send(transaction != nullptr ? ReplyFlow(*transaction) : request.reply_to,
                    request.priority, out, keep, for_edits ? &*for_edits : nullptr)) {
    context_.counters.Add(Counter::kDroppedTooLarge);
  }
  if (transaction != nullptr) Advance(*transaction, reply.status);
}

bool ServerSide::Relay(ServerTransaction& transaction, Editor& response, uint16_t status) {
  Blob* keep = WhereToKeep(transaction, status);
  if (keep != nullptr)
    transaction.response_is_framed = transaction.reply_to.reliable() ||
                                     response.message().Find(HeaderId::kContentLength) != nullptr;
  const bool sent =
      outbox_.Send(transaction.reply_to, transaction.priority, response, keep).has_value();
  Advance(transaction, status);
  return sent;
}

void ServerSide::Advance(ServerTransaction& transaction, uint16_t status) {
  if (status < 200 || transaction.state != ServerTransaction::State::kProceeding) return;
  const SideTimers& timers = TimersOf(transaction);
  const bool reliable = transaction.reply_to.reliable();
  if (transaction.initial && transaction.priority == Priority::kEmergency &&
      context_.host.WatchesCalls())
    context_.host.OnOutcome(transaction.key, status);
  // Keep an INVITE to a handset: each 2xx gets its Via and Record-Route from the request.
  if (!transaction.to_handset || transaction.method != Method::kInvite || status >= 300) {
    table_.bytes.Release(transaction.request);
  }
  table_.excess_in_progress -= std::exchange(transaction.is_excess, false) ? 1 : 0;
  table_.ReleaseSearch(transaction);
  table_.servers.SetFinished(transaction, true);

  if (transaction.method != Method::kInvite) {
    transaction.state = ServerTransaction::State::kCompleted;
    // Timer J, over a stream too: the response may be lost with its connection.
    Linger(transaction, 64 * timers.t1);
  } else if (status < 300) {
    transaction.state = ServerTransaction::State::kAccepted;
    table_.bytes.Release(transaction.response);
    Linger(transaction, 64 * timers.t1);  // Timer L.
  } else {
    transaction.state = ServerTransaction::State::kCompleted;
    Linger(transaction, 64 * timers.t1);  // Timer H.
    if (reliable) return;
    transaction.interval = timers.t1;  // Timer G.
    table_.servers.timers().Schedule(transaction, context_.now + transaction.interval);
  }
}

void ServerSide::Linger(ServerTransaction& transaction, Duration duration) {
  transaction.give_up = context_.now + duration;
  table_.servers.timers().Schedule(transaction, transaction.give_up);
}

bool ServerSide::Follow(ServerTransaction& transaction, const Request& request) {
  const Flow& seen = request.reply_to;
  if (seen == transaction.reply_to || LosesTls(transaction.reply_to, seen)) return false;
  Redirect(transaction, seen);
  transaction.handset = reach_.Now(transaction.handset.registration);
  return true;
}

void ServerSide::Follow(ServerTransaction& transaction, const Flow& flow,
                        const Sighting& sighting) {
  const Flow& known = transaction.reply_to;
  if (!transaction.from_handset || sighting.order <= transaction.handset.order ||
      (flow.remote == known.remote && flow.transport == known.transport))
    return;
  Redirect(transaction, ResponseFlow(known, flow));
  transaction.handset.order = sighting.order;
}

const Flow& ServerSide::ReplyFlow(ServerTransaction& transaction) {
  if (transaction.handset.registration != 0)
    Redirect(transaction, reach_.ForResponse(transaction.reply_to, transaction.handset));
  return transaction.reply_to;
}

void ServerSide::Redirect(ServerTransaction& transaction, const Flow& flow) {
  transaction.reply_to = flow;
  transaction.reply_to.udp_or_tcp &= flow.reliable();  // A large response stays on UDP.
  if (flow.reliable() && !transaction.response_is_framed)
    table_.bytes.Release(transaction.response);
}

void ServerSide::OnRepeat(ServerTransaction& transaction, const Request& request) {
  context_.counters.Add(Counter::kReceivedRetransmission);
  if (transaction.state == ServerTransaction::State::kConfirmed ||
      transaction.state == ServerTransaction::State::kAccepted)
    return;
  // RFC 4320 4.1 would have a non-INVITE wait longer for its 100. By then a P-CSCF would have given
  // up on us while we were still trying PSAPs, and a dispatcher would have tried another node.
  const bool reassure = transaction.method == Method::kInvite || request.triage.behind ||
                        (request.is_emergency() && !transaction.from_handset);
  if (!transaction.response.empty()) {
    outbox_.Resend(transaction.reply_to, transaction.priority, transaction.response);
  } else if (transaction.state == ServerTransaction::State::kProceeding && reassure) {
    Respond(request, {100}, nullptr);
  }
}

bool ServerSide::OnAck(ServerTransaction& transaction) {
  if (transaction.state == ServerTransaction::State::kAccepted) return false;
  if (transaction.state != ServerTransaction::State::kCompleted) {
    context_.counters.Add(Counter::kReceivedRetransmission);
    return true;
  }
  transaction.state = ServerTransaction::State::kConfirmed;
  table_.bytes.Release(transaction.response);
  // Timer I, drawn out to the end of timer H when there were several attempts: a late 2xx to an
  // earlier one must find the transaction, and be hung up.
  const bool sole_attempt = transaction.attempts == 0 || transaction.attempt == 0;
  const Duration timer_i = transaction.reply_to.reliable() ? Duration() : TimersOf(transaction).t4;
  Linger(transaction, sole_attempt ? timer_i : transaction.give_up - context_.now);
  return true;
}

void ServerSide::OnTimer(ServerTransaction& transaction) {
  if (context_.now >= transaction.give_up) {
    table_.Destroy(transaction);
    return;
  }
  outbox_.Resend(ReplyFlow(transaction), transaction.priority, transaction.response);
  transaction.interval = std::min(2 * transaction.interval, TimersOf(transaction).t2);
  table_.servers.timers().Schedule(
      transaction, std::min(context_.now + transaction.interval, transaction.give_up));
}

}  // namespace bluelight
