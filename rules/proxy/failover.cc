#include "rules/proxy/failover.h"

#include <utility>

namespace bluelight {

void Failover::Resume(Workspace& work, ServerTransaction& transaction) {
  transaction.CancelTimer();
  const bool has_news = std::exchange(transaction.waits_for_lookup, false);
  if (transaction.attempt != ServerTransaction::kNoAttempt) return;
  work.WithOriginal(transaction, [&](const Request& request) {
    RespondIfEnded(request,
                   has_news ? search_.ContinueWithNews(work, request, transaction)
                            : search_.Continue(work, request, transaction),
                   transaction);
  });
}

bool Failover::Recover(Workspace& work, ServerTransaction& transaction, Failure failure,
                       std::string_view response) {
  if (transaction.cancelled) return false;
  if (!transaction.initial) return !failure.has_response() && router_.TrySibling(work, transaction);
  search_.OnFailure(work, transaction, failure);
  return work.WithOriginal(transaction, [&](const Request& request) {
    Role& role = roles_[request.role];
    ClientTransaction* failed = layer_.client.Current(transaction);
    const bool goes_on = transaction.stage == Stage::kDetour
                             ? !transaction.second_pass_failed || !failure.has_response()
                             : role.TriesNextAfter(request, failure);
    if (transaction.stage == Stage::kRedirect) {
      // Whatever a redirect server says is for us, and not for the caller.
      const bool redirects = failure.status / 100 == 3;
      if (redirects) search_.KeepResult(work, transaction.awaited_lookup, response, transaction);
      RespondIfEnded(request,
                     redirects ? search_.ContinueWithNews(work, request, transaction)
                               : search_.Continue(work, request, transaction),
                     transaction);
    } else if (!goes_on || search_.Continue(work, request, transaction).has_ended()) {
      const std::optional<Reply> reply = role.Conclude(request, failure);
      if (!reply) {
        if (failure.has_response()) detours_.NoteFailure(transaction);
        return false;
      }
      End(request, *reply, transaction);
    } else {
      detours_.NoteProgress(transaction);
    }
    if (failed != nullptr) layer_.client.Abandon(*failed);
    return true;
  });
}

void Failover::RespondIfEnded(const Request& request, const TargetSearch::Result& result,
                              ServerTransaction& transaction) {
  if (!result.has_ended()) {
    detours_.NoteProgress(transaction);
    return;
  }
  Reply reply = *result.reply;
  // The request may have had 100 Trying, so it can no longer be dropped silently.
  if (reply.is_drop()) reply = {403, reply.counter, reply.cause};
  // The role may know a more helpful response than ours.
  if (result.outcome == TargetSearch::Outcome::kNoServer)
    reply = roles_[request.role].Conclude(request, {Failure::Cause::kUnreachable}).value_or(reply);
  if (reply.reason.empty()) reply.reason = result.reply->reason;
  End(request, reply, transaction);
}

void Failover::End(const Request& request, const Reply& reply, ServerTransaction& transaction) {
  transaction.attempt = ServerTransaction::kNoAttempt;
  detours_.NoteFailure(transaction);
  responder_.Report(request, reply);
  responder_.Fail(request, reply, transaction);
}

bool Failover::OnNoResponse(Workspace& work, ServerTransaction& transaction, NoResponse cause) {
  const bool unreachable = cause == NoResponse::kUnreachable;
  const bool is_final = cause != NoResponse::kOverdue || transaction.cancelled;
  const bool recovered = Recover(
      work, transaction, {unreachable ? Failure::Cause::kUnreachable : Failure::Cause::kTimeout});
  if ((recovered || is_final) && !unreachable) context_.counters.Add(Counter::kTimeout);
  if (!recovered && !is_final) detours_.NoteProgress(transaction);
  if (recovered || !is_final) return recovered;
  detours_.NoteFailure(transaction);
  const Reply reply = transaction.cancelled ? Reply{487}
                      : unreachable         ? Reply{500, {}, "the next hop cannot be reached"}
                                            : Reply{408, {}, "the next hop is silent"};
  responder_.Abort(work, reply, transaction);
  return false;
}

Failover::Attempt::Attempt(const ClientTransaction& client)
    : transaction(client.transaction), number(client.attempt) {
  if (client.state == ClientTransaction::State::kCalling && !client.to_handset)
    silent = {client.flow, client.is_probe};
}

// A request inside a dialog may have gone to anybody, so its server is suspected only if a sibling
// node has taken the request over.
std::optional<SilentServer> Failover::FollowUp(Workspace& work, const Attempt& attempt,
                                               NoResponse cause) {
  ServerTransaction* transaction = layer_.table.servers.Find(attempt.transaction);
  bool counts = (attempt.silent && attempt.silent->failed_probe) ||
                (transaction != nullptr && transaction->initial);
  if (transaction != nullptr && transaction->Awaits(attempt.number))
    counts |= OnNoResponse(work, *transaction, cause);
  return counts ? attempt.silent : std::nullopt;
}

std::optional<SilentServer> Failover::OnTimer(Workspace& work, ClientTransaction& client) {
  const Attempt attempt(client);
  switch (layer_.client.OnTimer(client)) {
    case ClientSide::Verdict::kNothing:
      break;
    case ClientSide::Verdict::kTargetTimeout:
      return FollowUp(work, attempt, NoResponse::kOverdue);
    case ClientSide::Verdict::kTimedOut:
      return FollowUp(work, attempt, NoResponse::kTimedOut);
    case ClientSide::Verdict::kUndelivered:
      return FollowUp(work, attempt, NoResponse::kUnreachable);
    case ClientSide::Verdict::kStreamEnded:
      return OnTransportError(work, client);
  }
  return std::nullopt;
}

// RFC 3261 17.1.4, 18.1.1 and 18.4.
std::optional<SilentServer> Failover::OnTransportError(Workspace& work, ClientTransaction& client) {
  if (layer_.client.FallBack(client)) {
    context_.counters.Add(Counter::kSentOverUdpInstead);
    return std::nullopt;
  }
  context_.counters.Add(Counter::kDroppedUndeliverable);
  const Attempt attempt(client);
  // A request that was sent on an earlier connection may be ringing, so it stays to be cancelled.
  if (!client.resent || client.orphan) layer_.table.Destroy(client);
  return FollowUp(work, attempt, NoResponse::kUnreachable);
}

}  // namespace bluelight
