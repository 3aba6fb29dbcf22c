#include "rules/proxy/dispatch.h"

#include "rules/proxy/late_cancel.h"
#include "rules/proxy/own_tokens.h"

namespace bluelight {
namespace {

constexpr Reply kTooManyTransactions = {503, Counter::kRefusedTableFull, "too many transactions"};
constexpr Reply kTooManyCalls = {503, Counter::kRefusedTableFull, "too many calls"};
constexpr Reply kFlood = {503, Counter::kRefusedFlood,
                          "too many emergency requests from this source"};
constexpr Reply kAlive = {
    .status = 200,
    .headers = "Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, MESSAGE, OPTIONS, INFO\r\n"};

// Whether a response may come from that source. RFC 3261 17.1.3 matches only the Via branch, and a
// PSAP may well have several addresses.
bool MayRespond(const Config& config, const Triage& triage, const Flow& source) {
  const RoutingToken& token = triage.token;
  return ComesFrom(source, token.downstream) || triage.is_from_psap ||
         (!token.downstream_is_handset() && config.Trusts(source.remote));
}

// Fills in the response's CSeq and method. False if the response is unusable.
bool ReadResponse(Response& response) {
  const Message& message = response.message;
  if (message.fatal_error() || !message.ReadFirst(HeaderId::kCSeq, response.cseq)) return false;
  response.method = IdentifyMethod(response.cseq.method);
  // With no Via below ours, a failure still ends its attempt. A 101 to 299 is dropped.
  return response.EndsHere() || response.status() == 100 || response.status() >= 300 ||
         response.HasViaBelowOurs();
}

}  // namespace

void Dispatch::OnRequest(Workspace& work, Request& request) {
  // Without its token, only the call's record shows that a request is part of an emergency.
  const bool may_be_refused =
      request.tolerable || request.message.Find(HeaderId::kProxyRequire) != nullptr;
  if (may_be_refused && !request.triage.has_token && request.IsInDialog()) {
    if (DialogMatch match; matcher_.Match(request, match)) request.priority = match.token.priority;
  }
  if (request.method == Method::kAck) {
    OnAck(work, request);
  } else if (const std::optional<Reply> refusal = request.CheckSyntax()) {
    RespondOnce(request, *refusal);
  } else if (request.method == Method::kCancel) {
    OnCancel(work, request);
  } else if (ServerTransaction* transaction = layer_.table.servers.Find(request.key)) {
    FollowSender(*transaction, request);
    layer_.server.OnRepeat(*transaction, request);
  } else if (IsFlood(request)) {
    layer_.server.Respond(
        request,
        request.triage.emergency ? roles_[request.role].RefuseEmergency(request, kFlood) : kFlood,
        nullptr);
  } else if (IsProbe(request)) {
    RespondOnce(request, context_.draining ? kDraining : kAlive);
  } else {
    OnNewRequest(work, request);
  }
}

void Dispatch::OnNewRequest(Workspace& work, Request& request) {
  using Action = Disposition::Action;
  Plan plan(work.role_texts.NewWriter());
  Disposition next = admission_.Decide(work, request, plan);
  if (next.action == Action::kAbsorb) {
    context_.counters.Add(Counter::kReceivedRetransmission);
    return;
  }
  if (next.action == Action::kRespond && next.reply->is_drop()) {
    responder_.Report(request, *next.reply);
    if (next.reply->counter) context_.counters.Add(*next.reply->counter);
    return;
  }
  if (next.action == Action::kForwardInDialog) request.priority = next.match.token.priority;

  // Only a request that has been admitted may displace a call.
  const bool begins_call = next.action == Action::kForwardInitial && MakesDialog(request.method);
  const EvictionGuard call_guard = begins_call ? calls_.MakeRoomFor(request) : calls_.KeepAll();
  if (begins_call && !calls_.HasRoom(request.priority, 1)) {
    next.action = Action::kRespond;
    next.reply = kTooManyCalls;
  }
  const EvictionGuard guard = layer_.table.MakeRoom(request.priority, 1);

  if (next.action == Action::kForwardInDialog) {
    ForwardInDialog(work, request, next.match);
  } else if (next.action == Action::kForwardInitial) {
    ForwardInitial(work, request, plan, next.call_key);
  } else {
    // If there is room, the response gets a transaction, which retransmits it as needed.
    responder_.Report(request, *next.reply);
    layer_.server.Respond(request, *next.reply, layer_.server.Open(request, !request.trusted));
  }
}

void Dispatch::ForwardInDialog(Workspace& work, const Request& request, const DialogMatch& match) {
  const bool from_handset = match.token.upstream_is_handset();
  if (from_handset && match.call != nullptr) tracker_.FollowHandset(*match.call, request);
  if (request.method == Method::kAck) {
    router_.Forward(work, request, match, nullptr);
  } else if (ServerTransaction* transaction = Open(request, from_handset, match.Registration())) {
    router_.Forward(work, request, match, transaction);
  }
}

void Dispatch::ForwardInitial(Workspace& work, const Request& request, Plan& plan,
                              uint64_t call_key) {
  const bool from_handset = plan.traits.has(CallTraits::kCallerIsHandset);
  ServerTransaction* transaction = Open(request, from_handset, plan.registration);
  if (transaction == nullptr) return;
  transaction->initial = true;
  transaction->to_handset = plan.traits.has(CallTraits::kCalleeIsHandset);
  transaction->serial = plan.serial;
  transaction->first_pass = plan.first_pass;
  transaction->role_data.Assign(layer_.table.bytes, plan.role_data, work.scratch, request.priority);
  transaction->call = call_key;
  if (MakesDialog(request.method)) {
    const Flow caller = FlowToCaller(request, from_handset);
    calls_.Open(call_key, request,
                from_handset ? layer_.reach.ForDialog(caller, plan.registration) : caller, plan);
  }
  // The call's record has just been made from this request, so it has no newer flow to offer.
  transaction->handset = layer_.reach.Now(transaction->handset.registration);
  failover_.Begin(work, request, *transaction, plan);
}

ServerTransaction* Dispatch::Open(const Request& request, bool from_handset,
                                  uint64_t registration) {
  ServerTransaction* transaction = layer_.server.Open(request, from_handset);
  if (transaction == nullptr) {
    RespondOnce(request, kTooManyTransactions);
    return nullptr;
  }
  if (from_handset) transaction->handset = layer_.reach.Now(registration);
  layer_.table.bytes.Assign(transaction->request, request.message.bytes(), request.priority);
  // Over a stream no repeat will come to ask for the 100 that keeps a P-CSCF waiting for us.
  const bool waits_long = request.is_emergency() && !from_handset && request.source.reliable();
  if (request.method == Method::kInvite || waits_long)
    layer_.server.Respond(request, {100}, transaction);
  return transaction;
}

void Dispatch::OnAck(Workspace& work, Request& request) {
  ServerTransaction* transaction = layer_.table.servers.Find(request.key);
  if (transaction != nullptr && layer_.server.OnAck(*transaction)) return;
  DialogMatch match;
  if (request.CheckSyntax() || request.CheckForwardable(*context_.config, work.NewWriter()) ||
      !matcher_.Match(request, match) || router_.Check(work, request, match)) {
    context_.counters.Add(Counter::kDroppedStrayAck);
    return;
  }
  request.priority = match.token.priority;
  ForwardInDialog(work, request, match);
}

// RFC 3261 16.10. The 200 needs no transaction: the INVITE's outlives any retransmitted CANCEL.
void Dispatch::OnCancel(Workspace& work, const Request& request) {
  // The CANCEL of a PSAP's callback does not show its priority.
  const EvictionGuard guard =
      layer_.table.MakeRoom(layer_.table.PriorityOf(request.key).value_or(request.priority), 0);
  ServerTransaction* transaction = layer_.table.servers.Find(request.key);
  if (transaction == nullptr) {
    layer_.server.Respond(request, {481, Counter::kRefusedUnknownDialog, "no such INVITE"},
                          nullptr);
    NoteLateCancel(layer_, request);
    return;
  }
  layer_.server.Respond(request, {200}, nullptr);
  FollowSender(*transaction, request);
  responses_.OnCancel(work, *transaction, request.message);
}

// A repeat or a CANCEL shows where its sender is now. Its responses and its call follow it there.
void Dispatch::FollowSender(ServerTransaction& transaction, const Request& request) {
  const bool has_moved = layer_.server.Follow(transaction, request);
  if (!transaction.from_handset) return;
  if (transaction.method == Method::kRegister && (has_moved || request.source.reliable()) &&
      !LosesTls(transaction.source, request.source)) {
    // The 200 will bind the handset where it is now. A binding that exists may follow it there.
    transaction.source = request.source;
    transaction.handset = layer_.reach.Now(transaction.handset.registration);
    std::ignore = layer_.reach.Recognise(request, transaction.handset.registration);
  }
  if (Call* call = calls_.Find(transaction.call); has_moved && call != nullptr && !call->finished)
    tracker_.FollowHandset(*call, request);
}

// OPTIONS to the node itself (RFC 3261 11).
bool Dispatch::IsProbe(const Request& request) const {
  const StartLine& start = request.message.start();
  return request.method == Method::kOptions && !request.triage.emergency &&
         !request.triage.has_token && !request.triage.has_path &&
         context_.config->IsOwnUri(start.uri, request.role);
}

// All sources that are over their emergency rate may together hold an eighth of the transactions.
bool Dispatch::IsFlood(const Request& request) const {
  return request.triage.lane == Lane::kExcess &&
         layer_.table.excess_in_progress >= context_.config->limits.transactions / 8;
}

void Dispatch::RespondOnce(const Request& request, const Reply& reply) {
  responder_.Report(request, reply);
  layer_.server.Respond(request, reply, nullptr);
}

void Dispatch::OnResponse(Workspace& work, const Message& message, const Triage& triage,
                          const Flow& source) {
  const RoutingToken& token = triage.token;
  if (!triage.has_token || !MayRespond(*context_.config, triage, source)) {
    context_.counters.Add(Counter::kDroppedStrayResponse);
    return;
  }
  Response response = {message, token, source, triage.call, context_.config->RoleAt(source)};
  if (!ReadResponse(response)) {
    context_.counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }

  const EvictionGuard guard = layer_.table.MakeRoom(token.priority, 0);

  if (!response.EndsHere()) response.transaction = layer_.table.servers.Find(token.id);
  if (response.transaction != nullptr && response.transaction->method != response.method) {
    context_.counters.Add(Counter::kDroppedMalformedResponse);
    return;
  }
  responses_.OnResponse(work, response);
}

}  // namespace bluelight
