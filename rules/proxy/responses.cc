// RFC 3261 16.7 and 16.8, with RFC 6026.

#include "rules/proxy/proxy.h"

namespace bluelight {
namespace {

bool HasViaBelowOurs(const Message& response) {
  const Field* top = response.Find(HeaderId::kVia);
  return response.Next(*top) != nullptr || response.Value(*top).find(',') != std::string_view::npos;
}

bool RefreshesTarget(Method method) {
  return method == Method::kInvite || method == Method::kUpdate || method == Method::kSubscribe ||
         method == Method::kNotify || method == Method::kRefer;
}

}  // namespace

void Proxy::OnResponse(const Message& message, const Triage& triage, const Flow& source) {
  Counters& counters = context_.counters;
  const RoutingToken& token = triage.token;
  if (!triage.has_token ||
      (source.remote.address != token.downstream.remote.address &&
       (token.downstream_is_handset() || !context_.config->Trusts(source.remote)))) {
    counters.Add(Counter::kDroppedStrayResponse);
    return;
  }
  Response response = {message, token, triage.call, context_.config->RoleAt(source), {}, {}};
  if (message.fault() || !message.ReadFirst(HeaderId::kCSeq, response.cseq)) {
    counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }
  response.method = IdentifyMethod(response.cseq.method);
  const uint16_t status = response.status();
  const bool ends_here = response.method == Method::kCancel || token.course == Course::kOwn;
  // A failure that cannot go upstream still ends its branch. Any other is as if it never came.
  if (!ends_here && status > 100 && status < 300 && !HasViaBelowOurs(message)) {
    counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }

  table_.MakeRoom(token.priority, 0);
  Branch* branch =
      table_.branches.Find(Branch::KeyOf(token.id, token.attempt, Branch::KindOf(response.method)));
  const bool from_orphan = branch != nullptr && branch->orphan && branch->cancel_wanted;
  const bool is_news = branch == nullptr || client_.OnResponse(*branch, message);
  if (ends_here || status == 100) return;

  Transaction* transaction = table_.transactions.Find(token.id);
  if (transaction != nullptr && transaction->method != response.method) {
    counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }
  response.transaction = transaction;
  if (response.method == Method::kInvite && status / 100 == 2) {
    OnAnswer(response, from_orphan);
    return;
  }
  // With no transaction, as after a restart, only an emergency call's responses go on.
  const bool awaited = transaction != nullptr
                           ? transaction->state == Transaction::State::kProceeding &&
                                 transaction->attempt == token.attempt
                           : token.priority == Priority::kEmergency && !from_orphan;
  if (!is_news || !awaited) {
    counters.Add(is_news ? Counter::kDroppedLateResponse : Counter::kReceivedRetransmission);
  } else if (status < 300 || transaction == nullptr || !OnAttemptFailed(*transaction, status)) {
    Relay(response);
  }
}

// The first 2xx wins, even from an attempt that we had given up. So the caller gets exactly one
// call: every 2xx of the winner goes upstream, and any other is hung up.
void Proxy::OnAnswer(const Response& response, bool from_orphan) {
  const RoutingToken& token = response.token;
  Transaction* transaction = response.transaction;
  bool unwanted = from_orphan;
  if (transaction == nullptr) {
    const Call* call =
        calls_.Find(calls_.KeyOf(response.call_id_hash, TagOf(response.message, HeaderId::kFrom),
                                 token.upstream.remote.address, response.role));
    unwanted |= call != nullptr && call->transaction == token.id && call->answered &&
                call->answered_attempt != token.attempt;
  } else if (transaction->state != Transaction::State::kProceeding) {
    unwanted = transaction->attempt != token.attempt;
  } else {
    unwanted = false;
    if (transaction->attempt != token.attempt) {
      if (Branch* loser = client_.Current(*transaction)) client_.Abandon(*loser);
      transaction->attempt = token.attempt;
    }
  }
  if (unwanted) {
    HangUp(response);
  } else {
    Relay(response);
  }
}

void Proxy::Relay(const Response& response) {
  const RoutingToken& token = response.token;
  Transaction* transaction = response.transaction;
  if (!HasViaBelowOurs(response.message)) {
    // Some servers build a 487 from the CANCEL, which had only our Via.
    context_.counters.Add(Counter::kDroppedMalformedResponse);
    if (transaction == nullptr) return;
    WithOriginal(*transaction, [&](const Request& request) {
      Fail(request, {transaction->cancelled ? uint16_t{487} : uint16_t{500}}, *transaction);
    });
    return;
  }
  Passage passage = {.course = token.course,
                     .priority = token.priority,
                     .traits = token.traits,
                     .from_handset = token.downstream_is_handset(),
                     .to_handset = token.upstream_is_handset()};
  if (transaction != nullptr) {
    UpdateCall(response);
    passage.memo = table_.bytes.View(transaction->memo, memo_bytes_.data());
    passage.serial = transaction->serial;
  }
  editor_.Reset(response.message);
  editor_.RemoveFirstValue(HeaderId::kVia);
  MakeUnambiguous(editor_, token.upstream);
  // 16.7 step 6: passed on, a 503 would say that we ourselves are unavailable.
  if (response.status() == 503) {
    const std::string_view bytes = response.message.bytes();
    editor_.Replace(bytes.substr(0, bytes.find('\r')), "SIP/2.0 500 ", ReasonPhrase(500));
  }
  RoleOf(response.role).EditResponse(passage, editor_);
  const bool sent = transaction != nullptr ? server_.Relay(*transaction, editor_, response.status())
                                           : outbox_.Send(token.upstream, token.priority, editor_);
  context_.counters.Add(sent ? Counter::kSentResponse : Counter::kDroppedTooLarge);
}

void Proxy::UpdateCall(const Response& response) {
  const Transaction& transaction = *response.transaction;
  calls_.MakeRoom(transaction.priority, 0);
  Call* call = calls_.Find(transaction.call);
  if (call == nullptr || call->finished) return;
  if (response.token.course != Course::kInitial) {
    UpdateDialog(*call, response);
  } else if (response.status() >= 300) {
    if (call->transaction == transaction.key) calls_.OnFailure(*call);
  } else if (response.method == Method::kInvite) {
    if (!call->answered) call->answered_attempt = response.token.attempt;
    calls_.OnProgress(*call, response.message, response.token.downstream);
  }
}

void Proxy::UpdateDialog(Call& call, const Response& response) {
  const uint16_t status = response.status();
  const bool challenged = status == 401 || status == 407;
  const bool ends = response.method == Method::kBye && status >= 200 && !challenged;
  const bool refreshes = status < 300 && RefreshesTarget(response.method) &&
                         response.transaction->state == Transaction::State::kProceeding;
  if (!ends && !refreshes) return;

  const bool from_callee = response.token.course == Course::kFromCaller;
  Leg* leg =
      calls_.FindLeg(call, TagOf(response.message, from_callee ? HeaderId::kTo : HeaderId::kFrom));
  if (leg == nullptr || leg->state == Leg::State::kEnded) return;
  if (ends) {
    calls_.EndLeg(call, *leg);
    return;
  }
  calls_.Refresh(call, from_callee ? leg->callee : call.caller, response.message);
  WithOriginal(*response.transaction, [&](const Request& request) {
    calls_.Refresh(call, from_callee ? call.caller : leg->callee, request.message);
  });
}

void Proxy::OnSilence(uint64_t transaction_key, uint8_t attempt, ClientSide::Verdict verdict) {
  Transaction* transaction = table_.transactions.Find(transaction_key);
  if (transaction == nullptr || transaction->state != Transaction::State::kProceeding ||
      transaction->attempt != attempt) {
    return;
  }
  const bool for_good = verdict == ClientSide::Verdict::kTimedOut || transaction->cancelled;
  const bool dealt_with = OnAttemptFailed(*transaction, kSilence);
  if (dealt_with || for_good) context_.counters.Add(Counter::kTimeout);
  if (dealt_with || !for_good) return;

  if (Branch* silent = client_.Current(*transaction)) client_.Abandon(*silent);
  const Reply reply =
      transaction->cancelled ? Reply{487} : Reply{408, {}, "the next hop is silent"};
  if (transaction->cancelled) transaction->attempt = Transaction::kNoAttempt;
  WithOriginal(*transaction, [&](const Request& request) { Fail(request, reply, *transaction); });
}

}  // namespace bluelight
