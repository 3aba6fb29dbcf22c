// RFC 3261 16.7 and 16.8, with RFC 6026.

#include "rules/proxy/proxy.h"

namespace bluelight {
namespace {

bool HasViaBelowOurs(const Message& response) {
  const Field* top = response.Find(HeaderId::kVia);
  return response.Next(*top) != nullptr || response.Value(*top).find(',') != std::string_view::npos;
}

// RFC 3261 17.1.3 asks only for the branch, and a PSAP may well have several addresses.
bool MayRespond(const Config& config, const Triage& triage, const Flow& source) {
  const RoutingToken& token = triage.token;
  return ComesFrom(source, token.downstream) || triage.is_from_psap ||
         (!token.downstream_is_handset() && config.Trusts(source.remote));
}

}  // namespace

void Proxy::OnResponse(const Message& message, const Triage& triage, const Flow& source) {
  Counters& counters = context_.counters;
  const RoutingToken& token = triage.token;
  if (!triage.has_token || !MayRespond(*context_.config, triage, source)) {
    counters.Add(Counter::kDroppedStrayResponse);
    return;
  }
  Response response = {message, token, source, triage.call, context_.config->RoleAt(source),
                       {},      {}};
  if (message.fatal_error() || !message.ReadFirst(HeaderId::kCSeq, response.cseq)) {
    counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }
  response.method = IdentifyMethod(response.cseq.method);
  const uint16_t status = response.status();
  const bool ends_here = response.method == Method::kCancel || token.direction == Direction::kOwn;
  // A failure that cannot go upstream still ends its branch. Any other is as if it never came.
  if (!ends_here && status > 100 && status < 300 && !HasViaBelowOurs(message)) {
    counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }

  table_.MakeRoom(token.priority, 0);
  ServerTransaction* transaction = response.transaction =
      ends_here ? nullptr : table_.servers.Find(token.id);
  if (transaction != nullptr && transaction->method != response.method) {
    counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }
  ClientTransaction* branch = table_.clients.Find(ClientTransaction::KeyOf(
      token.id, token.attempt, ClientTransaction::KindOf(response.method)));
  const bool from_orphan = branch != nullptr && branch->orphan && branch->cancel_wanted;
  if (branch != nullptr && branch->state == ClientTransaction::State::kCalling &&
      !branch->to_handset)
    prober_.OnResponse(*branch, status);
  const bool is_news = branch == nullptr || client_.OnResponse(*branch, message);
  if (token.direction == Direction::kOwn && branch != nullptr && status >= 200)
    RoleOf(response.role).OnOwnResponse(token.id, message);
  // Whatever a redirect server says meanwhile, the caller's phone is not yet ringing anywhere.
  const bool is_noise = status == 100 || (status < 200 && transaction != nullptr &&
                                          transaction->stage == Stage::kRedirect);
  if (ends_here || is_noise) return;
  if (status / 100 == 2 && token.traits.has(CallTraits::kCalleeRedirects)) {
    OnAcceptedByRedirector(response);
  } else if (response.method == Method::kInvite && status / 100 == 2) {
    OnAnswer(response, from_orphan);
  } else if (is_news) {
    // A text that has been delivered late has been delivered.
    if (status / 100 == 2 && transaction != nullptr) PreferAttempt(*transaction, token.attempt);
    OnOtherResponse(response, from_orphan);
  } else {
    counters.Add(Counter::kReceivedRetransmission);
  }
}

// With no transaction, as after a restart, only an emergency call's responses go on.
void Proxy::OnOtherResponse(const Response& response, bool from_orphan) {
  ServerTransaction* transaction = response.transaction;
  const bool awaited = transaction != nullptr
                           ? transaction->state == ServerTransaction::State::kProceeding &&
                                 transaction->attempt == response.token.attempt
                           : response.token.priority == Priority::kEmergency && !from_orphan;
  const bool has_failed = response.status() >= 300 && transaction != nullptr;
  if (awaited && has_failed && response.status() == 422)
    NoteIntervalTooSmall(response.message, *transaction);
  if (!awaited) {
    context_.counters.Add(Counter::kDroppedLateResponse);
  } else if (has_failed && transaction->cancelled && transaction->stage == Stage::kRedirect) {
    OnTimeout({transaction->key, transaction->attempt, ClientSide::Verdict::kTimedOut});
  } else if (!has_failed ||
             !OnAttemptFailed(*transaction, {Failure::Cause::kResponse, response.status()},
                              response.message.bytes())) {
    if (transaction == nullptr && response.status() < 200) CancelIfWanted(response);
    Relay(response);
  }
}

// It is no PSAP, so the request has not arrived.
void Proxy::OnAcceptedByRedirector(const Response& response) {
  if (response.method == Method::kInvite) HangUp(response);
  OnTimeout({response.token.id, response.token.attempt, ClientSide::Verdict::kUndelivered});
}

void Proxy::PreferAttempt(ServerTransaction& transaction, uint8_t attempt) {
  if (transaction.state != ServerTransaction::State::kProceeding || transaction.attempt == attempt)
    return;
  if (ClientTransaction* loser = client_.Current(transaction)) client_.Abandon(*loser);
  transaction.attempt = attempt;
}

// The first 2xx wins, even from an attempt that we had given up. So the caller gets exactly one
// call: every 2xx of the winner goes upstream, and any other is hung up.
void Proxy::OnAnswer(const Response& response, bool from_orphan) {
  const RoutingToken& token = response.token;
  ServerTransaction* transaction = response.transaction;
  bool unwanted = from_orphan;
  if (transaction == nullptr) {
    const Call* call = calls_.Find(KeyOfCall(response));
    unwanted |= call != nullptr && call->transaction == token.id && call->answered &&
                call->answered_attempt != token.attempt;
  } else if (transaction->state != ServerTransaction::State::kProceeding) {
    unwanted = transaction->attempt != token.attempt;
  } else {
    unwanted = false;
    PreferAttempt(*transaction, token.attempt);
  }
  if (unwanted && token.direction == Direction::kInitial) {
    HangUp(response);
  } else {
    Relay(response);
  }
}

void Proxy::Relay(const Response& response) {
  const RoutingToken& token = response.token;
  ServerTransaction* transaction = response.transaction;
  if (!HasViaBelowOurs(response.message)) {
    // Some servers build a 487 from the CANCEL, which had only our Via.
    context_.counters.Add(Counter::kDroppedMalformedResponse);
    if (transaction == nullptr) return;
    WithOriginal(*transaction, [&](const Request& request) {
      Fail(request, {transaction->cancelled ? uint16_t{487} : uint16_t{500}}, *transaction);
    });
    return;
  }
  const bool from_handset = token.downstream_is_handset();
  editor_.Reset(response.message);
  if (const Call* known = transaction != nullptr && transaction->from_handset
                              ? calls_.Find(transaction->call)
                              : nullptr)
    server_.Follow(*transaction, known->handset.flow, known->handset.sighting);
  Call* call = NoteResponse(response);
  if (transaction != nullptr && response.method == Method::kRegister &&
      response.status() / 100 == 2) {
    WithOriginal(*transaction, [&](const Request& request) {
      RoleOf(response.role).OnRegistered(request, response.message, token.downstream);
    });
  }
  if (!from_handset) {
    editor_.RemoveFirstValue(HeaderId::kVia);
  } else if (!RestorePath(response)) {
    return;
  }
  if (token.upstream_is_handset() && response.BeginsDialog())
    seal_.AddTo(editor_, KeyOfCall(response));
  Flow next = transaction != nullptr ? server_.ReplyFlow(*transaction) : token.upstream;
  if (transaction == nullptr && call != nullptr && token.upstream_is_handset()) {
    next.behind_nat = call->handset.flow.behind_nat;
    next = ResponseFlow(next, reach_.ForRequest(call->handset.flow, call->handset.sighting));
    next.udp_or_tcp &= next.reliable();  // A large response stays on UDP.
  }
  MakeUnambiguous(editor_, next);
  // 16.7 step 6: passed on, a 503 would say that we ourselves are unavailable.
  if (response.status() == 503) {
    const std::string_view bytes = response.message.bytes();
    editor_.Replace(bytes.substr(0, bytes.find('\r')), "SIP/2.0 500 ", ReasonPhrase(500));
  }
  EditForRole(response, call);
  const bool sent = transaction != nullptr
                        ? server_.Relay(*transaction, editor_, response.status())
                        : outbox_.Send(next, token.priority, editor_).has_value();
  context_.counters.Add(sent ? Counter::kSentResponse : Counter::kDroppedTooLarge);
}

void Proxy::EditForRole(const Response& response, Call* call) {
  const RoutingToken& token = response.token;
  const ServerTransaction* transaction = response.transaction;
  Writer new_charging_vector = scratch_.NewWriter();
  CallContext call_context = {.direction = token.direction,
                              .priority = token.priority,
                              .traits = token.traits,
                              .from_handset = token.downstream_is_handset(),
                              .to_handset = token.upstream_is_handset(),
                              .new_charging_vector = &new_charging_vector};
  if (call != nullptr) {
    call_context.role_data = calls_.RoleDataOf(*call);
    call_context.serial = call->serial;
  } else if (transaction != nullptr) {
    call_context.role_data = transaction->role_data.View(table_.bytes, role_bytes_);
    call_context.serial = transaction->serial;
  }
  RoleOf(response.role).EditResponse(call_context, editor_);
  if (call != nullptr && new_charging_vector.size() != 0)
    calls_.SetChargingVector(*call, new_charging_vector.text());

  if (transaction == nullptr || transaction->session.seconds == 0 || response.status() / 100 != 2)
    return;
  const std::optional<Duration> interval = SettleSessionTimer(editor_, transaction->session);
  if (call == nullptr || !call->answered) return;
  call->session_ends = interval ? context_.now + *interval : Time();
  calls_.Touch(*call);
}

void Proxy::OnTimeout(const Timeout& silence) {
  ServerTransaction* transaction = table_.servers.Find(silence.transaction);
  bool suspect = silence.is_probe || (transaction != nullptr && transaction->initial);
  if (transaction != nullptr && transaction->state == ServerTransaction::State::kProceeding &&
      transaction->attempt == silence.attempt) {
    const bool unreachable = silence.verdict == ClientSide::Verdict::kUndelivered;
    const bool for_good =
        silence.verdict != ClientSide::Verdict::kTargetTimeout || transaction->cancelled;
    const bool dealt_with = OnAttemptFailed(
        *transaction, {unreachable ? Failure::Cause::kUnreachable : Failure::Cause::kTimeout});
    suspect |= dealt_with;
    if ((dealt_with || for_good) && !unreachable) context_.counters.Add(Counter::kTimeout);
    if (!dealt_with && for_good) {
      if (ClientTransaction* silent = client_.Current(*transaction)) client_.Abandon(*silent);
      Reply reply = unreachable ? Reply{500, {}, "the next hop cannot be reached"}
                                : Reply{408, {}, "the next hop is silent"};
      if (transaction->cancelled) reply = {487};
      transaction->attempt = ServerTransaction::kNoAttempt;
      WithOriginal(*transaction,
                   [&](const Request& request) { Fail(request, reply, *transaction); });
    }
  }
  if (suspect && silence.blames_server) prober_.OnFailure(silence.flow, silence.is_probe);
}

}  // namespace bluelight
