#include "rules/transaction/client_side.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <utility>

namespace bluelight {
namespace {

using State = Branch::State;

constexpr Duration kShortestTimerD = std::chrono::seconds(32);

void CopyAll(Writer& out, const Message& message, HeaderId id) {
  for (const Field* field = message.Find(id); field != nullptr; field = message.Next(*field)) {
    out.Add(Verbatim{message.Line(*field)});
  }
}

uint64_t HashOfPeer(const Flow& flow) {
  return absl::HashOf(std::bit_cast<std::array<uint64_t, 2>>(flow.remote.address.bytes));
}

// As the host chooses a connection: the one that the peer opened, or else ours for that priority.
// To take one for another costs only a repeat, which the peer absorbs.
bool MayBeOn(const Branch& branch, const EndedStream& stream) {
  const Flow& flow = branch.flow;
  if (flow.remote.address != stream.flow.remote.address ||
      flow.transport != stream.flow.transport || flow.listener != stream.flow.listener ||
      branch.written > stream.when)
    return false;
  const bool same_port = flow.remote.port == stream.flow.remote.port;
  if (same_port && flow.reconnect_port != 0) return true;
  return (same_port || flow.reconnect_port == stream.flow.remote.port) &&
         stream.opened_for.value_or(branch.priority) == branch.priority;
}

}  // namespace

const SideTimers& ClientSide::TimersOf(const Branch& branch) const {
  const TimerConfig& timers = context_.config->timers;
  return branch.to_handset ? timers.handset : timers.core;
}

Branch* ClientSide::Create(const RoutingToken& token, BranchKind kind) {
  const uint64_t key = Branch::KeyOf(token.id, token.attempt, kind);
  // A branch can outlive its transaction, and a repeat of the request then starts it afresh.
  if (Branch* old = table_.branches.Find(key)) table_.Destroy(*old);
  Branch* branch = table_.branches.Create(key, token.priority);
  if (branch == nullptr) return nullptr;
  branch->kind = kind;
  branch->attempt = token.attempt;
  branch->to_handset = token.downstream_is_handset();
  branch->orphan = token.direction == Direction::kOwn;
  branch->transaction = token.id;
  return branch;
}

void ClientSide::Arm(Branch& branch, const Flow& flow, const Expectation& expectation) {
  branch.interval = TimersOf(branch).t1;
  branch.give_up = context_.now + 64 * branch.interval;  // Timers B and F.
  if (expectation.patience != Duration()) {
    (expectation.is_probe ? branch.give_up : branch.patience_ends) =
        context_.now + expectation.patience;
  }
  branch.sign_of_life = expectation.sign_of_life;
  branch.patience = expectation.patience;
  branch.handset = reach_.Now(expectation.registration);
  branch.patience_after_trying = expectation.patience_after_trying;
  branch.is_probe = expectation.is_probe;
  MoveTo(branch, flow);
}

// The request has just been sent on that flow.
void ClientSide::MoveTo(Branch& branch, const Flow& flow) {
  branch.flow = flow;
  if (flow.reliable()) {
    branch.written = context_.now;
    on_streams_.Put(branch, HashOfPeer(flow));
  } else {
    branch.stream_ended = false;
    branch.retransmit_at = context_.now + branch.interval;  // Timers A and E.
  }
  Reschedule(branch);
}

void ClientSide::Reschedule(Branch& branch) {
  table_.branches.timers().Schedule(
      branch, branch.stream_ended
                  ? context_.now
                  : std::min({branch.retransmit_at, branch.patience_ends, branch.give_up}));
}

bool ClientSide::FallBack(Branch& branch) {
  const std::string_view request = table_.bytes.View(branch.message, sent_bytes_.data());
  const std::optional<Flow> flow =
      request.empty() ? std::nullopt
                      : outbox_.FallBack(reach_.ForRepeat(branch.flow, branch.handset),
                                         branch.priority, request, &branch.message);
  if (flow) MoveTo(branch, *flow);
  return flow.has_value();
}

void ClientSide::OnStreamEnded(const EndedStream& stream) {
  on_streams_.ForEachNear(HashOfPeer(stream.flow), [&](Branch& branch) {
    if (branch.state == State::kCompleted || !MayBeOn(branch, stream)) return;
    branch.stream_ended = true;
    Reschedule(branch);
  });
}

// A callee that rings may answer on a connection of its own (RFC 3261 18.2.2). So it is waited for
// if we cannot open one, or have only just done so.
Time ClientSide::GraceOf(const Branch& branch) const {
  if (!branch.has_progressed) return {};
  const SideTimers& timers = TimersOf(branch);
  const Flow flow = reach_.ForRepeat(branch.flow, branch.handset);
  const bool is_stranded = flow.remote == branch.flow.remote && !WithoutConnection(flow);
  return std::max(is_stranded ? context_.now + timers.t1 : Time(),
                  branch.resent ? branch.written + timers.t2 : Time());
}

// RFC 3261 17.1.4. The peer may only have closed the connection, and then takes the request for a
// repeat (17.2.1), or it may have lost all that it knew. Either way, it has to be heard again.
ClientSide::Verdict ClientSide::Reconnect(Branch& branch) {
  const Time now = context_.now;
  const SideTimers& timers = TimersOf(branch);
  const bool was_heard = branch.state == State::kProceeding;
  if (branch.state == State::kCompleted || branch.cancel_wanted) {  // A repeat could ring anew.
    if (std::exchange(branch.reconnects_later, false)) branch.retransmit_at = Time::max();
    Reschedule(branch);
    return branch.orphan ? Verdict::kNothing : Verdict::kUndelivered;
  }
  if (const Time later = GraceOf(branch); later > now) {
    branch.has_progressed = false;
    branch.reconnects_later = true;
    branch.retransmit_at = later;
    Reschedule(branch);
    return Verdict::kNothing;
  }
  if (std::exchange(branch.reconnects_later, false)) branch.retransmit_at = Time::max();
  branch.has_progressed = false;
  if (was_heard) {
    if (std::exchange(branch.rang, false)) branch.sign_of_life = SignOfLife::kAnyResponse;
    branch.state = State::kCalling;
    branch.interval = timers.t1;
    branch.give_up = now + 64 * timers.t1;
  }
  // Once, or a peer that ends every connection would keep the request for ever.
  const bool may_reconnect = !branch.resent || (was_heard && now >= branch.written + timers.t2);
  if (branch.patience != Duration() && !branch.is_probe && (was_heard || may_reconnect))
    branch.patience_ends = now + branch.patience;
  if (!may_reconnect) {
    Reschedule(branch);
    return Verdict::kStreamEnded;
  }
  branch.resent = true;
  Resend(branch);
  MoveTo(branch, branch.flow);
  return Verdict::kNothing;
}

void ClientSide::Resend(Branch& branch) {
  branch.flow = reach_.ForRepeat(branch.flow, branch.handset);
  outbox_.Resend(branch.flow, branch.priority, branch.message);
}

bool ClientSide::OnResponse(Branch& branch, const Message& response) {
  const uint16_t status = response.start().status;
  const bool invite = branch.kind == BranchKind::kInvite;
  if (branch.state == State::kCompleted) {
    if (status >= 300) Resend(branch);
    return false;
  }
  if (status < 200) {
    OnProvisional(branch, status);
  } else if (invite && status >= 300) {
    Acknowledge(branch, response);
  } else {
    // Timers K and M need no branch: the server transaction absorbs what is repeated, and a
    // further 2xx to an INVITE passes by its token.
    table_.Destroy(branch);
  }
  return true;
}

void ClientSide::OnProvisional(Branch& branch, uint16_t status) {
  const bool invite = branch.kind == BranchKind::kInvite;
  const bool is_first = std::exchange(branch.state, State::kProceeding) == State::kCalling;
  if (invite) {
    if (!branch.reconnects_later) branch.retransmit_at = Time::max();
    branch.has_progressed |= status > 100 && !branch.reconnects_later;
  } else {
    branch.interval = TimersOf(branch).t2;
  }
  const SignOfLife sign = branch.sign_of_life;
  if (sign == SignOfLife::kTryingThenRinging && is_first && !branch.orphan)
    branch.patience_ends = context_.now + branch.patience_after_trying;
  if (status > 100 ? sign != SignOfLife::kFinalResponse
                   : sign == SignOfLife::kAnyResponse && !branch.rang) {
    const TimerConfig& timers = context_.config->timers;
    const Duration timer_c =
        branch.priority == Priority::kEmergency ? timers.emergency_ringing : timers.ringing;
    branch.rang = true;
    branch.patience_ends = Time::max();
    if (invite && !branch.cancel_sent) branch.give_up = context_.now + timer_c;
  }
  Reschedule(branch);
  if (branch.cancel_wanted) Cancel(branch);
}

void ClientSide::Acknowledge(Branch& branch, const Message& failure) {
  Writer ack = scratch_.NewWriter();
  if (WriteCompanion(ack, branch, Method::kAck, &failure)) {
    branch.flow = reach_.ForRepeat(branch.flow, branch.handset);
    outbox_.Send(branch.flow, branch.priority, ack, &branch.message);
  }
  branch.state = State::kCompleted;
  branch.orphan = true;
  branch.retransmit_at = branch.patience_ends = Time::max();
  const Duration timer_d = std::max(kShortestTimerD, 64 * TimersOf(branch).t1);
  branch.give_up = context_.now + (branch.flow.reliable() ? Duration() : timer_d);
  table_.branches.SetFinished(branch, true);
  Reschedule(branch);
}

void ClientSide::Cancel(Branch& branch, const Message* cause) {
  if (branch.kind != BranchKind::kInvite || branch.state == State::kCompleted ||
      branch.cancel_sent) {
    return;
  }
  branch.cancel_wanted = true;
  if (branch.state == State::kCalling) return;

  branch.cancel_sent = true;
  branch.patience_ends = Time::max();
  branch.give_up = context_.now + 64 * TimersOf(branch).t1;
  Reschedule(branch);
  Writer cancel = scratch_.NewWriter();
  if (!WriteCompanion(cancel, branch, Method::kCancel, cause)) return;
  RoutingToken token;
  token.id = branch.transaction;
  token.attempt = branch.attempt;
  token.priority = branch.priority;
  token.direction = Direction::kOwn;
  token.downstream = reach_.ForRepeat(branch.flow, branch.handset);
  token.traits.flags = branch.to_handset ? CallTraits::kCalleeIsHandset : 0;
  Start(token, Method::kCancel, cancel, {.registration = branch.handset.registration});
}

void ClientSide::Abandon(Branch& branch) {
  if (branch.state == State::kCompleted) return;
  if (branch.kind != BranchKind::kInvite) {
    table_.Destroy(branch);
    return;
  }
  branch.orphan = true;
  branch.retransmit_at = branch.patience_ends = Time::max();
  if (branch.state == State::kCalling) {
    branch.give_up = context_.now + context_.config->timers.ringing;
    table_.branches.SetFinished(branch, true);
  }
  Reschedule(branch);
  Cancel(branch);
}

ClientSide::Verdict ClientSide::OnTimer(Branch& branch) {
  const Time now = context_.now;
  const bool ended = std::exchange(branch.stream_ended, false);
  if (branch.reconnects_later ? now >= branch.retransmit_at : ended) return Reconnect(branch);
  const bool invite = branch.kind == BranchKind::kInvite;
  if (now >= branch.give_up) {
    const bool in_progress = invite && !branch.orphan && !branch.cancel_sent;
    if (in_progress && branch.rang) {
      Cancel(branch);  // Timer C (RFC 3261 16.8).
      return Verdict::kNothing;
    }
    if (in_progress) {
      Abandon(branch);
      return Verdict::kTimedOut;
    }
    const bool awaited = !branch.orphan || branch.is_probe;
    table_.Destroy(branch);
    return awaited ? Verdict::kTimedOut : Verdict::kNothing;
  }
  const bool impatient = now >= branch.patience_ends;
  if (impatient) {
    branch.patience_ends = Time::max();
  } else if (now >= branch.retransmit_at) {
    Resend(branch);
    branch.interval *= 2;
    if (!invite) branch.interval = std::min(branch.interval, TimersOf(branch).t2);
    branch.retransmit_at = now + branch.interval;
  }
  Reschedule(branch);
  return impatient ? Verdict::kImpatient : Verdict::kNothing;
}

// RFC 3261 9.1 and 17.1.1.3. `other` gives an ACK its To, and a CANCEL its Reason (RFC 3326 2).
bool ClientSide::WriteCompanion(Writer& out, const Branch& invite, Method method,
                                const Message* other) {
  const std::string_view bytes = table_.bytes.View(invite.message, sent_bytes_.data());
  CSeq cseq;

  sent_.Scan(bytes, FramingOf(invite.flow));
  if (!sent_.ReadFirst(HeaderId::kCSeq, cseq) || sent_.Find(HeaderId::kVia) == nullptr)
    return false;

  const bool ack = method == Method::kAck;
  const std::string_view name = ack ? "ACK" : "CANCEL";
  out.Add(name, " ", sent_.start().target, " SIP/2.0\r\n",
          Verbatim{sent_.Line(*sent_.Find(HeaderId::kVia))}, "Max-Forwards: 70\r\n");
  CopyAll(out, sent_, HeaderId::kRoute);
  CopyAll(out, sent_, HeaderId::kFrom);
  CopyAll(out, ack ? *other : sent_, HeaderId::kTo);
  CopyAll(out, sent_, HeaderId::kCallId);
  out.Add("CSeq: ", cseq.number, " ", name, "\r\n");
  if (!ack && other != nullptr) CopyAll(out, *other, HeaderId::kReason);
  out.Add("Content-Length: 0\r\n\r\n");
  return true;
}

}  // namespace bluelight
