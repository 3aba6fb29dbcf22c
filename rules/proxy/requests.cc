#include "rules/proxy/proxy.h"
#include "rules/transaction/extensions.h"

namespace bluelight {
namespace {

constexpr Reply kTableFull = {503, Counter::kRefusedTableFull, "too many transactions"};

}  // namespace

void Proxy::OnRequest(Request& request) {
  // Without its token, only the call's record shows that a request is part of an emergency.
  const bool may_be_refused =
      request.tolerable || request.message.Find(HeaderId::kProxyRequire) != nullptr;
  if (DialogMatch match; may_be_refused && !request.triage.has_token && request.IsInDialog() &&
                         MatchDialog(request, match)) {
    request.priority = match.token.priority;
  }
  if (request.method == Method::kAck) {
    OnAck(request);
    return;
  }
  if (const std::optional<Reply> refusal = request.CheckSyntax()) {
    Report(request, *refusal);
    server_.Respond(request, *refusal, nullptr);
    return;
  }
  if (request.method == Method::kCancel) {
    OnCancel(request);
    return;
  }
  if (ServerTransaction* transaction = table_.servers.Find(request.key)) {
    FollowSender(*transaction, request);
    server_.OnRepeat(*transaction, request);
    return;
  }
  if (StemFlood(request)) return;
  if (IsProbe(request)) {
    const Reply alive = {.status = 200,
                         .headers =
                             "Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, MESSAGE, "
                             "OPTIONS, INFO\r\n"};
    const Reply& reply = context_.draining ? kDraining : alive;
    Report(request, reply);
    server_.Respond(request, reply, nullptr);
    return;
  }
  if (const std::optional<Reply> reply = RoleOf(request.role).Serve(request)) {
    Respond(request, *reply);
    return;
  }
  const bool may_forward = !TraitsOf(request.role).is_redirect_server;
  if (const auto refusal = may_forward
                               ? request.CheckForwardable(*context_.config, scratch_.NewWriter())
                               : std::nullopt) {
    Respond(request, *refusal);
    return;
  }
  CountTolerated(request);
  const bool in_dialog = request.IsInDialog();
  if ((in_dialog || request.triage.keeps_route) && OnDialogRequest(request)) return;
  // A handset that tries again after a failure may keep that failure's To tag.
  if (!in_dialog || (request.method == Method::kInvite && request.triage.emergency)) {
    OnInitialRequest(request);
  } else {
    Respond(request, {403, Counter::kRefusedStranger, "the sender is in no such dialog"});
  }
}

// The rest of its call follows too.
void Proxy::FollowSender(ServerTransaction& transaction, const Request& request) {
  const bool has_moved = server_.Follow(transaction, request);
  if (!transaction.from_handset) return;
  if (transaction.method == Method::kRegister && (has_moved || request.source.reliable()) &&
      !LosesTls(transaction.source, request.source)) {
    // The binding is made where the handset is now, or else may follow it there.
    transaction.source = request.source;
    transaction.handset = reach_.Now(transaction.handset.registration);
    std::ignore = reach_.Recognise(request, transaction.handset.registration);
  }
  if (Call* call = calls_.Find(transaction.call); has_moved && call != nullptr && !call->finished)
    FollowHandset(*call, request);
}

void Proxy::CountTolerated(const Request& request) {
  if (request.tolerable) {
    context_.counters.Add(Counter::kToleratedMalformedHeader);
    context_.Step("RFC 3261 16.3",
                  "routed in spite of a fault: ", HeaderName(request.tolerable.header), " ",
                  Describe(request.tolerable.reason));
  }
  if (request.is_emergency() && !TraitsOf(request.role).is_redirect_server &&
      RequiresUnsupported(*context_.config, request.message)) {
    context_.counters.Add(Counter::kToleratedExtension);
    context_.Step("RFC 3261 16.3", "routed without the extensions in Proxy-Require that we lack");
  }
}

void Proxy::OnAck(Request& request) {
  ServerTransaction* transaction = table_.servers.Find(request.key);
  if (transaction != nullptr && server_.OnAck(*transaction)) return;
  if (request.CheckSyntax() || request.CheckForwardable(*context_.config, scratch_.NewWriter()) ||
      !OnDialogRequest(request)) {
    context_.counters.Add(Counter::kDroppedStrayAck);
  }
}

// RFC 3261 16.10. The 200 needs no state of its own: the INVITE's outlives any repeat.
void Proxy::OnCancel(const Request& request) {
  // The CANCEL of a PSAP's callback does not show its priority.
  const ServerTransaction* known = table_.servers.Find(request.key);
  table_.MakeRoom(known != nullptr ? known->priority : request.priority, 0);
  ServerTransaction* transaction = table_.servers.Find(request.key);
  if (transaction == nullptr) {
    server_.Respond(request, {481, Counter::kRefusedUnknownDialog, "no such INVITE"}, nullptr);
    NoteLateCancel(request);
    return;
  }
  server_.Respond(request, {200}, nullptr);
  FollowSender(*transaction, request);
  if (transaction->state != ServerTransaction::State::kProceeding) return;
  transaction->cancelled = true;
  if (ClientTransaction* branch = client_.Current(*transaction)) {
    client_.Cancel(*branch, &request.message);
  } else {
    OnTimeout({transaction->key, transaction->attempt, ClientSide::Verdict::kTimedOut});
  }
}

// OPTIONS to the node itself (RFC 3261 11).
bool Proxy::IsProbe(const Request& request) const {
  const StartLine& start = request.message.start();
  return request.method == Method::kOptions && !request.triage.emergency &&
         !request.triage.has_token && !request.triage.has_path &&
         context_.config->IsOwnUri(start.uri, request.role);
}

// Our own final answer is remembered where there is room, and repeated until it is acknowledged.
void Proxy::Respond(const Request& request, const Reply& reply) {
  if (request.method == Method::kAck) {
    context_.counters.Add(Counter::kDroppedStrayAck);
    return;
  }
  Report(request, reply);
  if (reply.status != 0) {
    server_.Respond(request, reply, server_.Open(request, !request.trusted));
  } else if (reply.counter) {
    context_.counters.Add(*reply.counter);
  }
}

void Proxy::Report(const Request& request, const Reply& reply) {
  if (request.IsInDialog() && !request.triage.emergency) return;
  std::array<char, 768> storage{};
  Writer reason(storage);
  if (!reply.subject.empty()) reason.Add(reply.subject, ": ");
  reason.Add(reply.cause, reply.reason);
  context_.host.OnDecision({.role = request.role,
                            .priority = request.priority,
                            .request = &request.message,
                            .service = request.triage.emergency.value_or(EmergencyMatch{}).service,
                            .located_by = reply.located_by,
                            .status = reply.status,
                            .reason = reason.text(),
                            .transaction = request.key});
}

// Those who send more than their share may have only so many requests in progress between them.
bool Proxy::StemFlood(const Request& request) {
  if (request.triage.lane != Lane::kExcess ||
      table_.excess_in_progress < context_.config->limits.transactions / 8)
    return false;
  Reply reply = {503, Counter::kRefusedFlood, "too many emergency requests from this source"};
  if (request.triage.emergency) reply = RoleOf(request.role).RefuseEmergency(request, reply);
  server_.Respond(request, reply, nullptr);
  return true;
}

// Opens the transaction of a request that will be forwarded, or refuses it.
ServerTransaction* Proxy::Begin(const Request& request, bool from_handset, uint64_t registration) {
  ServerTransaction* transaction = server_.Open(request, from_handset);
  if (transaction == nullptr) {
    Report(request, kTableFull);
    server_.Respond(request, kTableFull, nullptr);
    return nullptr;
  }
  if (from_handset) transaction->handset = reach_.Now(registration);
  table_.bytes.Assign(transaction->request, request.message.bytes(), request.priority);
  const bool waits_long = request.is_emergency() && !from_handset && request.source.reliable();
  if (request.method == Method::kInvite || waits_long) server_.Respond(request, {100}, transaction);
  return transaction;
}

RoutingToken Proxy::BranchToken(const Request& request, const Flow& next) const {
  RoutingToken token;
  token.id = request.key;
  token.upstream = request.reply_to;
  token.downstream = next;
  token.priority = request.priority;
  token.worker = context_.identity.worker;
  return token;
}

}  // namespace bluelight
