#include "rules/transaction/client_side.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <utility>

#include "parser/related.h"

namespace bluelight {
namespace {

using State = ClientTransaction::State;

constexpr Duration kShortestTimerD = std::chrono::seconds(32);

uint64_t HashOfPeer(const Flow& flow) {
  return absl::HashOf(std::bit_cast<std::array<uint64_t, 2>>(flow.remote.address.bytes));
}

// Whether the request may have been sent on that connection. This mirrors the host's choice: the
// connection that the peer opened, or else ours for that priority. A wrong guess costs only a
// retransmission, which the peer absorbs.
bool MayBeOn(const ClientTransaction& client, const EndedStream& stream) {
  const Flow& flow = client.flow;
  if (flow.remote.address != stream.flow.remote.address ||
      flow.transport != stream.flow.transport || flow.listener != stream.flow.listener ||
      client.written > stream.when)
    return false;
  const bool same_port = flow.remote.port == stream.flow.remote.port;
  if (same_port && flow.reconnect_port != 0) return true;
  return (same_port || flow.reconnect_port == stream.flow.remote.port) &&
         stream.opened_for.value_or(client.priority) == client.priority;
}

}  // namespace

const SideTimers& ClientSide::TimersOf(const ClientTransaction& client) const {
  const TimerConfig& timers = context_.config->timers;
  return client.to_handset ? timers.handset : timers.core;
}

ClientTransaction* ClientSide::Create(const RoutingToken& token, ClientKind kind) {
  const uint64_t key = ClientTransaction::KeyOf(token.id, token.attempt, kind);
  // A client transaction can outlive its server transaction. A retransmitted request then starts it
  // afresh.
  if (ClientTransaction* old = table_.clients.Find(key)) table_.Destroy(*old);
  ClientTransaction* client = table_.clients.Create(key, token.priority);
  if (client == nullptr) return nullptr;
  client->kind = kind;
  client->attempt = token.attempt;
  client->to_handset = token.downstream_is_handset();
  client->orphan = token.direction == Direction::kOwn;
  client->transaction = token.id;
  return client;
}

void ClientSide::Arm(ClientTransaction& client, const Flow& flow, const Expectation& expectation) {
  client.interval = TimersOf(client).t1;
  client.give_up = context_.now + 64 * client.interval;  // Timers B and F.
  if (expectation.timeout != Duration()) {
    (expectation.is_probe ? client.give_up : client.timeout_at) =
        context_.now + expectation.timeout;
  }
  client.sign_of_life = expectation.sign_of_life;
  client.timeout = expectation.timeout;
  client.handset = reach_.Now(expectation.registration);
  client.timeout_after_trying = expectation.timeout_after_trying;
  client.is_probe = expectation.is_probe;
  MoveTo(client, flow);
}

// The request has just been sent on that flow.
void ClientSide::MoveTo(ClientTransaction& client, const Flow& flow) {
  client.flow = flow;
  if (flow.reliable()) {
    client.written = context_.now;
    on_streams_.Put(client, HashOfPeer(flow));
  } else {
    client.stream_ended = false;
    client.retransmit_at = context_.now + client.interval;  // Timers A and E.
  }
  Reschedule(client);
}

void ClientSide::Reschedule(ClientTransaction& client) {
  table_.clients.timers().Schedule(
      client, client.stream_ended
                  ? context_.now
                  : std::min({client.retransmit_at, client.timeout_at, client.give_up}));
}

bool ClientSide::FallBack(ClientTransaction& client) {
  const std::string_view request = table_.bytes.View(client.message, sent_bytes_.data());
  const std::optional<Flow> flow =
      request.empty() ? std::nullopt
                      : outbox_.FallBack(reach_.ForRepeat(client.flow, client.handset),
                                         client.priority, request, &client.message);
  if (flow) MoveTo(client, *flow);
  return flow.has_value();
}

void ClientSide::OnStreamEnded(const EndedStream& stream) {
  on_streams_.ForEachNear(HashOfPeer(stream.flow), [&](ClientTransaction& client) {
    if (client.state == State::kCompleted || !MayBeOn(client, stream)) return;
    client.stream_ended = true;
    Reschedule(client);
  });
}

// Until when to put off reconnecting. A callee that rings may respond on a connection of its own
// (RFC 3261 18.2.2), so we wait for that if we cannot open one, or have only just done so.
Time ClientSide::ReconnectNotBefore(const ClientTransaction& client) const {
  if (!client.has_progressed) return {};
  const SideTimers& timers = TimersOf(client);
  const Flow flow = reach_.ForRepeat(client.flow, client.handset);
  const bool is_stranded = flow.remote == client.flow.remote && !WithoutConnection(flow);
  return std::max(is_stranded ? context_.now + timers.t1 : Time(),
                  client.resent ? client.written + timers.t2 : Time());
}

// Sends the request again after its connection has ended (RFC 3261 17.1.4). The peer may take it
// for a retransmission (17.2.1), or may have lost its state. Either way, it must respond again.
ClientSide::Verdict ClientSide::Reconnect(ClientTransaction& client) {
  const Time now = context_.now;
  const SideTimers& timers = TimersOf(client);
  const bool was_heard = client.state == State::kProceeding;
  if (client.state == State::kCompleted || client.cancel_wanted) {  // A repeat could ring anew.
    if (std::exchange(client.reconnects_later, false)) client.retransmit_at = Time::max();
    Reschedule(client);
    return client.orphan ? Verdict::kNothing : Verdict::kUndelivered;
  }
  if (const Time later = ReconnectNotBefore(client); later > now) {
    client.has_progressed = false;
    client.reconnects_later = true;
    client.retransmit_at = later;
    Reschedule(client);
    return Verdict::kNothing;
  }
  if (std::exchange(client.reconnects_later, false)) client.retransmit_at = Time::max();
  client.has_progressed = false;
  if (was_heard) {
    if (std::exchange(client.rang, false)) client.sign_of_life = SignOfLife::kAnyResponse;
    client.state = State::kCalling;
    client.interval = timers.t1;
    client.give_up = now + 64 * timers.t1;
  }
  // Reconnect only once, unless the peer has responded and T2 has passed. Otherwise a peer that
  // ends every connection would keep the request for ever.
  const bool may_reconnect = !client.resent || (was_heard && now >= client.written + timers.t2);
  if (client.timeout != Duration() && !client.is_probe && (was_heard || may_reconnect))
    client.timeout_at = now + client.timeout;
  if (!may_reconnect) {
    Reschedule(client);
    return Verdict::kStreamEnded;
  }
  client.resent = true;
  Resend(client);
  MoveTo(client, client.flow);
  return Verdict::kNothing;
}

void ClientSide::Resend(ClientTransaction& client) {
  client.flow = reach_.ForRepeat(client.flow, client.handset);
  outbox_.Resend(client.flow, client.priority, client.message);
}

bool ClientSide::OnResponse(ClientTransaction& client, const Message& response) {
  const uint16_t status = response.start().status;
  const bool invite = client.kind == ClientKind::kInvite;
  if (client.state == State::kCompleted) {
    if (status >= 300) Resend(client);
    return false;
  }
  if (status < 200) {
    OnProvisional(client, status);
  } else if (invite && status >= 300) {
    Acknowledge(client, response);
  } else {
    // Timers K and M need no record: the server transaction absorbs what is repeated, and a
    // further 2xx to an INVITE passes by its token.
    table_.Destroy(client);
  }
  return true;
}

void ClientSide::OnProvisional(ClientTransaction& client, uint16_t status) {
  const bool invite = client.kind == ClientKind::kInvite;
  const bool is_first = std::exchange(client.state, State::kProceeding) == State::kCalling;
  if (invite) {
    if (!client.reconnects_later) client.retransmit_at = Time::max();
    client.has_progressed |= status > 100 && !client.reconnects_later;
  } else {
    client.interval = TimersOf(client).t2;
  }
  const SignOfLife sign = client.sign_of_life;
  if (sign == SignOfLife::kTryingThenRinging && is_first && !client.orphan)
    client.timeout_at = std::max(client.prolonged ? client.timeout_at : Time(),
                                 context_.now + client.timeout_after_trying);
  if (status > 100 ? sign != SignOfLife::kFinalResponse
                   : sign == SignOfLife::kAnyResponse && !client.rang) {
    const TimerConfig& timers = context_.config->timers;
    const Duration timer_c =
        client.priority == Priority::kEmergency ? timers.emergency_ringing : timers.ringing;
    client.rang = true;
    client.timeout_at = Time::max();
    if (invite && !client.cancel_sent) client.give_up = context_.now + timer_c;
  }
  Reschedule(client);
  if (client.cancel_wanted) Cancel(client);
}

void ClientSide::Prolong(ClientTransaction& client, Time until) {
  if (client.state == State::kCompleted || client.cancel_sent || until == Time::max()) return;
  client.prolonged = true;
  client.timeout_at = std::max(client.timeout_at, until + client.timeout);
  client.give_up = std::max(client.give_up, until + client.timeout);
  Reschedule(client);
}

void ClientSide::Acknowledge(ClientTransaction& client, const Message& failure) {
  Writer ack = scratch_.NewWriter();
  if (WriteAckOrCancel(ack, SentRequest(client), Method::kAck, &failure)) {
    client.flow = reach_.ForRepeat(client.flow, client.handset);
    outbox_.Send(client.flow, client.priority, ack, &client.message);
  }
  client.state = State::kCompleted;
  client.orphan = true;
  client.retransmit_at = client.timeout_at = Time::max();
  const Duration timer_d = std::max(kShortestTimerD, 64 * TimersOf(client).t1);
  client.give_up = context_.now + (client.flow.reliable() ? Duration() : timer_d);
  table_.clients.SetFinished(client, true);
  Reschedule(client);
}

void ClientSide::Cancel(ClientTransaction& client, const Message* cause) {
  if (client.kind != ClientKind::kInvite || client.state == State::kCompleted ||
      client.cancel_sent) {
    return;
  }
  client.cancel_wanted = true;
  if (client.state == State::kCalling) return;

  client.cancel_sent = true;
  client.timeout_at = Time::max();
  client.give_up = context_.now + 64 * TimersOf(client).t1;
  Reschedule(client);
  Writer cancel = scratch_.NewWriter();
  if (!WriteAckOrCancel(cancel, SentRequest(client), Method::kCancel, cause)) return;
  RoutingToken token;
  token.id = client.transaction;
  token.attempt = client.attempt;
  token.priority = client.priority;
  token.direction = Direction::kOwn;
  token.downstream = reach_.ForRepeat(client.flow, client.handset);
  token.traits.flags = client.to_handset ? CallTraits::kCalleeIsHandset : 0;
  Start(token, Method::kCancel, cancel, {.registration = client.handset.registration});
}

void ClientSide::Abandon(ClientTransaction& client) {
  if (client.state == State::kCompleted) return;
  if (client.kind != ClientKind::kInvite) {
    table_.Destroy(client);
    return;
  }
  client.orphan = true;
  client.retransmit_at = client.timeout_at = Time::max();
  if (client.state == State::kCalling) {
    client.give_up = context_.now + context_.config->timers.ringing;
    table_.clients.SetFinished(client, true);
  }
  Reschedule(client);
  Cancel(client);
}

ClientSide::Verdict ClientSide::OnTimer(ClientTransaction& client) {
  const Time now = context_.now;
  const bool ended = std::exchange(client.stream_ended, false);
  if (client.reconnects_later ? now >= client.retransmit_at : ended) return Reconnect(client);
  const bool invite = client.kind == ClientKind::kInvite;
  if (now >= client.give_up) {
    const bool in_progress = invite && !client.orphan && !client.cancel_sent;
    if (in_progress && client.rang) {
      Cancel(client);  // Timer C (RFC 3261 16.8).
      return Verdict::kNothing;
    }
    if (in_progress) {
      Abandon(client);
      return Verdict::kTimedOut;
    }
    const bool awaited = !client.orphan || client.is_probe;
    table_.Destroy(client);
    return awaited ? Verdict::kTimedOut : Verdict::kNothing;
  }
  const bool target_timed_out = now >= client.timeout_at;
  if (target_timed_out) {
    client.timeout_at = Time::max();
  } else if (now >= client.retransmit_at) {
    Resend(client);
    client.interval *= 2;
    if (!invite) client.interval = std::min(client.interval, TimersOf(client).t2);
    client.retransmit_at = now + client.interval;
  }
  Reschedule(client);
  return target_timed_out ? Verdict::kTargetTimeout : Verdict::kNothing;
}

const Message& ClientSide::SentRequest(const ClientTransaction& client) {
  sent_.Scan(table_.bytes.View(client.message, sent_bytes_.data()), FramingOf(client.flow));
  return sent_;
}

}  // namespace bluelight
