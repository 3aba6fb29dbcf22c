#include "rules/proxy/response_context.h"

#include "rules/proxy/late_cancel.h"
#include "rules/proxy/session_interval.h"

namespace bluelight {

void ResponseContext::OnResponse(Workspace& work, const Response& response) {
  const RoutingToken& token = response.token;
  const uint16_t status = response.status();
  ServerTransaction* transaction = response.transaction;
  ClientTransaction* client = layer_.table.FindClient(token.id, token.attempt, response.method);
  const bool has_client = client != nullptr;
  const bool was_abandoned = has_client && client->orphan && client->cancel_wanted;
  if (has_client && client->state == ClientTransaction::State::kCalling && !client->to_handset)
    prober_.OnResponse(*client, status);
  const bool is_repeat = has_client && !layer_.client.OnResponse(*client, response.message);
  if (token.direction == Direction::kOwn && has_client && status >= 200)
    roles_[response.role].OnOwnResponse(token.id, response.message);

  // A redirect server's provisional response is not relayed: no phone is ringing yet.
  const bool is_noise = status == 100 || (status < 200 && transaction != nullptr &&
                                          transaction->stage == Stage::kRedirect);
  if (response.EndsHere() || is_noise) return;
  if (response.is_2xx() && token.traits.has(CallTraits::kCalleeRedirects)) {
    // A redirect server is no PSAP, so the request has not arrived.
    if (response.is_answer()) release_.HangUp(work, response);
    if (transaction != nullptr && transaction->Awaits(token.attempt))
      failover_.OnNoResponse(work, *transaction, NoResponse::kUnreachable);
    return;
  }
  if (is_repeat && !response.is_answer()) {
    context_.counters.Add(Counter::kReceivedRetransmission);
    return;
  }

  if (transaction == nullptr) {
    WithoutTransaction(work, response, was_abandoned);
    return;
  }
  switch (transaction->state) {
    case ServerTransaction::State::kProceeding:
      WhileProceeding(work, response);
      break;
    case ServerTransaction::State::kCompleted:
    case ServerTransaction::State::kConfirmed:
    case ServerTransaction::State::kAccepted:
      WhenFinished(work, response);
      break;
  }
}

void ResponseContext::WhileProceeding(Workspace& work, const Response& response) {
  ServerTransaction& transaction = *response.transaction;
  if (transaction.attempt != response.token.attempt) {
    if (!response.is_2xx()) {
      context_.counters.Add(Counter::kDroppedLateResponse);
      return;
    }
    // The first 2xx wins, even from an attempt that we had given up.
    if (ClientTransaction* loser = layer_.client.Current(transaction))
      layer_.client.Abandon(*loser);
    transaction.attempt = response.token.attempt;
  }
  if (response.status() >= 300) {
    if (response.status() == 422) NoteIntervalTooSmall(response.message, transaction);
    if (transaction.cancelled && transaction.stage == Stage::kRedirect) {
      failover_.OnNoResponse(work, transaction,
                             NoResponse::kTimedOut);  // The caller gets 487, not the 3xx.
      return;
    }
    if (failover_.Recover(work, transaction, {Failure::Cause::kResponse, response.status()},
                          response.message.bytes()))
      return;
  }
  relay_.Relay(work, response);
}

// The caller is to get exactly one call: each 2xx of the winning attempt, and no other.
void ResponseContext::WhenFinished(Workspace& work, const Response& response) {
  if (response.is_answer()) {
    RelayOrHangUp(work, response, response.transaction->attempt == response.token.attempt);
  } else {
    context_.counters.Add(Counter::kDroppedLateResponse);
  }
}

// The transaction is gone, as after a restart. A 2xx to an INVITE goes on by its token, and so does
// any response of an emergency call.
void ResponseContext::WithoutTransaction(Workspace& work, const Response& response,
                                         bool was_abandoned) {
  const RoutingToken& token = response.token;
  if (response.is_answer()) {
    const Call* call = calls_.Find(tracker_.KeyOfCall(response));
    const bool has_lost = call != nullptr && call->transaction == token.id && call->answered &&
                          call->answered_attempt != token.attempt;
    RelayOrHangUp(work, response, !was_abandoned && !has_lost);
  } else if (token.priority == Priority::kEmergency && !was_abandoned) {
    if (response.status() < 200) SendLateCancel(layer_, work, response);
    relay_.Relay(work, response);
  } else {
    context_.counters.Add(Counter::kDroppedLateResponse);
  }
}

// To hang up on the late 2xx to a re-INVITE would end the call that the caller does have.
void ResponseContext::RelayOrHangUp(Workspace& work, const Response& answer, bool is_wanted) {
  if (is_wanted || answer.token.direction != Direction::kInitial) {
    relay_.Relay(work, answer);
  } else {
    release_.HangUp(work, answer);
  }
}

void ResponseContext::OnCancel(Workspace& work, ServerTransaction& transaction,
                               const Message& cancel) {
  if (transaction.state != ServerTransaction::State::kProceeding) return;
  transaction.cancelled = true;
  if (ClientTransaction* client = layer_.client.Current(transaction)) {
    layer_.client.Cancel(*client, &cancel);
  } else {
    failover_.OnNoResponse(work, transaction,
                           NoResponse::kTimedOut);  // It was waiting for a lookup.
  }
}

}  // namespace bluelight
