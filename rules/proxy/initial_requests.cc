#include <algorithm>
#include <utility>

#include "parser/tolerant.h"
#include "rules/proxy/proxy.h"

namespace bluelight {
namespace {

constexpr Duration kLookAgainAfter = std::chrono::milliseconds(1);  // That is, at the next tick.

Flow FlowToCaller(const Request& request, bool is_handset) {
  if (!is_handset) return request.reply_to;
  if (!request.contact_flow)
    request.contact_flow = FlowToSender(request, ContactUri(request.message));
  return *request.contact_flow;
}

// With a tag that it does not know, the PSAP could answer 481 (RFC 3261 12.2.2).
void RemoveToTag(Editor& editor) {
  const std::optional<Parameter> tag = FindTag(editor.message().Value(HeaderId::kTo));
  if (tag) editor.Remove(tag->text);
}

}  // namespace

void Proxy::OnInitialRequest(const Request& request) {
  // A call to a handset that is registered here has no other way.
  if (context_.draining && !request.is_emergency() && !request.triage.has_path) {
    Respond(request, kDraining);
    return;
  }
  Plan plan(role_bytes_.NewWriter());
  plan.serial = ++serial_;
  if (const std::optional<Reply> refusal = RoleOf(request.role).Admit(request, plan)) {
    Respond(request, *refusal);
    return;
  }
  const bool from_handset = plan.traits.has(CallTraits::kCallerIsHandset);
  const bool makes_dialog = MakesDialog(request.method);
  const uint64_t call_key =
      request.method == Method::kRegister
          ? 0
          : calls_.KeyOf(request.triage.call, request.from_tag, request.source.remote.address,
                         request.role, plan.traits);
  if (Call* call = makes_dialog ? calls_.Find(call_key) : nullptr;
      call != nullptr && !call->finished && MeetLiveCall(request, *call))
    return;
  if (makes_dialog && !calls_.MakeRoomFor(request)) {
    Respond(request, {503, Counter::kRefusedTableFull, "too many calls"});
    return;
  }
  ServerTransaction* transaction = Begin(request, from_handset, plan.registration);
  if (transaction == nullptr) return;
  transaction->initial = true;
  transaction->to_handset = plan.traits.has(CallTraits::kCalleeIsHandset);
  transaction->serial = plan.serial;
  transaction->role_data.Assign(table_.bytes, plan.role_data, scratch_, request.priority);
  transaction->call = call_key;
  if (makes_dialog) {
    const Flow caller = FlowToCaller(request, from_handset);
    calls_.Open(transaction->call, request,
                from_handset ? reach_.ForDialog(caller, plan.registration) : caller, plan);
  }
  transaction->handset = reach_.Now(transaction->handset.registration);  // The call knows no more.
  if (const std::optional<Reply> failure = Pursue(request, plan, *transaction)) {
    GiveUp(request, *failure, *transaction);
  }
}

// A call with the request's Call-ID and tag is in progress. True if that settles the request.
bool Proxy::MeetLiveCall(const Request& request, Call& call) {
  if (call.priority < request.priority) {
    calls_.End(call, CallState::kExpired);
    return false;
  }
  if (call.priority > request.priority) {
    Respond(request,
            {482, Counter::kRefusedStranger, "an emergency call has this Call-ID and tag"});
    return true;
  }
  // Under overload an answered transaction may be recycled before its caller has heard the answer.
  // The callee repeats that, and a second INVITE would be a second call.
  if (!call.answered || call.transaction != request.key || request.method != Method::kInvite)
    return false;
  context_.counters.Add(Counter::kReceivedRetransmission);
  if (call.traits.has(CallTraits::kCallerIsHandset)) FollowHandset(call, request);
  return true;
}

// Sends the request to the best server that has not been tried, the dead ones last, or sets it
// waiting for a name. Otherwise says why it cannot go anywhere.
std::optional<Reply> Proxy::TryNext(const Request& request, const Plan& plan,
                                    ServerTransaction& transaction) {
  Reply failure = {500, Counter::kRefusedNoNextHop, "no next hop can be reached"};
  for (const bool even_dead : {false, true}) {
    if (even_dead && plan.stage == Stage::kDetour) break;
    for (const Target& target : plan.targets) {
      Destinations::Flows flows;
      if (!FindServers(request, target, flows)) {
        transaction.attempt = ServerTransaction::kNoAttempt;
        table_.servers.timers().Schedule(transaction, context_.now + kLookAgainAfter);
        return std::nullopt;
      }
      for (const Flow& server : flows) {
        const uint64_t key = TriedTargets::KeyOf(plan.stage, target.uri, target.route, server);
        if (transaction.tried.Has(table_.bytes, key) ||
            (!even_dead && destinations_.IsDead(server)))
          continue;
        transaction.tried.Add(table_.bytes, key, request.priority);
        if (Attempt(request, plan, target, server, transaction)) return std::nullopt;
        failure = kTooLargeToForward;
      }
    }
  }
  return failure;
}

// False while its name is being looked up.
bool Proxy::FindServers(const Request& request, const Target& target, Destinations::Flows& flows) {
  if (!target.flow)
    return destinations_.Find(target.destination, request.source.listener, request.priority,
                              request.triage.call, flows);
  flows.push_back(*target.flow);
  return true;
}

// Only an INVITE has 100 Trying at once. Any other request may get none before T2 (RFC 4320 4.1),
// so the last server is not taken for dead until well after that.
Duration Proxy::TimeoutFor(const Request& request, const Plan& plan, const Target& target,
                           const ServerTransaction& transaction) {
  const bool may_be_quiet = request.method != Method::kInvite && plan.stage == Stage::kDelivery;
  if (target.timeout == Duration() || (!target.last_resort && !may_be_quiet)) return target.timeout;
  for (const Target& other : plan.targets) {
    if (target.last_resort && !other.last_resort) continue;
    Destinations::Flows flows;
    const auto is_live_and_left = [&](const Flow& server) {
      return !transaction.tried.Has(
                 table_.bytes, TriedTargets::KeyOf(plan.stage, other.uri, other.route, server)) &&
             !destinations_.IsDead(server);
    };
    // One whose name is still being looked up may be alive.
    if (!FindServers(request, other, flows) || std::ranges::any_of(flows, is_live_and_left))
      return target.timeout;
  }
  return target.last_resort ? Duration()
                            : std::max(target.timeout, 2 * context_.config->timers.core.t2);
}

RoutingToken Proxy::DialogToken(const Request& request, const RoutingToken& branch,
                                const ServerTransaction& transaction) const {
  RoutingToken dialog = branch;
  dialog.kind = TokenKind::kDialog;
  dialog.id = transaction.call;
  dialog.attempt = branch.traits.has_handset() ? RoutingToken::kSealed : 0;
  dialog.upstream = FlowToCaller(request, transaction.from_handset);
  dialog.epoch = MakesDialog(request.method) ? epoch_ : 0;
  return dialog;
}

bool Proxy::Attempt(const Request& request, const Plan& plan, const Target& target,
                    const Flow& next, ServerTransaction& transaction) {
  editor_.Reset(request.message);
  RoleOf(request.role).EditAttempt(request, plan, target, next, editor_);

  RoutingToken token = BranchToken(request, next);
  token.traits = plan.traits;
  token.traits.flags |= target.flags;
  token.attempt = transaction.attempts;
  SealVias(request, token);
  if (!request.to_tag.empty() && request.triage.emergency) RemoveToTag(editor_);
  // A request that makes no dialog has no use for it, but 5.11.2 step 9 makes no exception.
  if (MakesDialog(request.method) || request.triage.emergency) {
    forwarder_.AddRecordRoute(editor_, DialogToken(request, token, transaction),
                              request.triage.call, SealFor(request, token, transaction.call));
  }
  TimeSession(request, transaction);
  forwarder_.AddHop(editor_, request, token);
  const Expectation expectation = {TimeoutFor(request, plan, target, transaction),
                                   target.sign_of_life, target.timeout_after_trying, false,
                                   token.downstream_is_handset() ? plan.registration : 0};
  if (!client_.Start(token, request.method, editor_, expectation)) return false;
  if (Call* call = token.downstream_is_handset() && MakesDialog(request.method)
                       ? calls_.Find(transaction.call)
                       : nullptr)
    call->handset = {next, reach_.Now(plan.registration)};

  context_.Step("RFC 3261 16.6", "our Via is added, and it goes to ", next.remote.Text().view());
  transaction.attempt = transaction.attempts++;
  context_.counters.Add(Counter::kSentRequest);
  const bool is_failover = token.attempt != 0 && transaction.tried.in_stage > 1;
  if (is_failover) context_.counters.Add(Counter::kFailover);
  ReportAttempt(request, plan, target, is_failover);
  return true;
}

void Proxy::ReportAttempt(const Request& request, const Plan& plan, const Target& target,
                          bool is_failover) {
  const std::string_view vector = plan.role_data.charging_vector;
  Writer charging = scratch_.NewWriter();
  if (vector.empty() && context_.host.WatchesCalls())
    charging.Add("icid-value=", Icid(context_.identity, plan.serial).text());
  context_.host.OnDecision(
      {.role = request.role,
       .priority = request.priority,
       .request = &request.message,
       .service = request.triage.emergency.value_or(EmergencyMatch{}).service,
       .next_hop = target.uri,
       .located_by = plan.located_by,
       .reason = is_failover ? "the attempt before it failed" : plan.reason,
       .transaction = request.key,
       .to_psap = TraitsOf(request.role).routes_to_psaps && plan.stage == Stage::kDelivery,
       .charging = vector.empty() ? charging.text() : vector,
       .position = plan.position});
}

// Makes the plan again from the original, and goes on with it.
std::optional<Reply> Proxy::Replan(const Request& request, ServerTransaction& transaction,
                                   bool again) {
  // A reload may bring new questions, and they need their time.
  if (std::exchange(transaction.generation, context_.generation) != context_.generation)
    transaction.first_fetch.reset();
  Plan plan(role_bytes_.NewWriter());
  plan.lookups = {table_.bytes.View(transaction.lookup_results, answer_bytes_.data()),
                  transaction.lookup_count};
  plan.lookups.again = again;
  plan.serial = transaction.serial;
  if (std::optional<Reply> reply = RoleOf(request.role).Admit(request, plan)) return reply;
  if (!again) {
    transaction.role_data.Assign(table_.bytes, plan.role_data, scratch_, request.priority);
    if (Call* call = calls_.Find(transaction.call); call != nullptr && !call->finished)
      calls_.SetRoleData(*call, plan.role_data);
  }
  return Pursue(request, plan, transaction);
}

// Returns true if it has dealt with the failure, by another attempt or by an answer of the role's.
bool Proxy::OnAttemptFailed(ServerTransaction& transaction, Failure cause,
                            std::string_view response) {
  if (transaction.cancelled) return false;
  if (!transaction.initial) return !cause.has_response() && TrySibling(transaction);
  bool dealt_with = true;
  WithOriginal(transaction, [&](const Request& request) {
    Role& role = RoleOf(request.role);
    ClientTransaction* failed = client_.Current(transaction);
    const bool goes_on = transaction.stage == Stage::kDetour || role.TriesNextAfter(request, cause);
    if (transaction.stage == Stage::kRedirect) {
      const std::optional<Reply> failure = cause.status / 100 == 3
                                               ? Learn(request, response, transaction)
                                               : Replan(request, transaction);
      if (failure) {
        transaction.attempt = ServerTransaction::kNoAttempt;
        GiveUp(request, *failure, transaction);
      }
    } else if (!goes_on || Replan(request, transaction)) {
      const std::optional<Reply> reply = role.Conclude(request, cause);
      dealt_with = reply.has_value();
      if (!reply) return;
      transaction.attempt = ServerTransaction::kNoAttempt;
      Report(request, *reply);
      Fail(request, *reply, transaction);
    }
    if (failed != nullptr) client_.Abandon(*failed);
  });
  return dealt_with;
}

// For a request that can go nowhere. The role may know a more helpful answer than ours.
void Proxy::GiveUp(const Request& request, const Reply& failure, ServerTransaction& transaction) {
  Reply reply = failure.status != 0 ? failure : Reply{403, failure.counter, failure.cause};
  if (failure.status == 500)
    reply = RoleOf(request.role).Conclude(request, {Failure::Cause::kUnreachable}).value_or(reply);
  Report(request, reply);
  Fail(request, reply, transaction);
}

void Proxy::Fail(const Request& request, const Reply& reply, ServerTransaction& transaction) {
  Call* call = calls_.Find(transaction.call);
  if (call != nullptr) server_.Follow(transaction, call->handset.flow, call->handset.sighting);
  server_.Respond(request, reply, &transaction);
  if (call == nullptr || call->finished || call->priority != transaction.priority) return;
  if (transaction.initial) {
    if (MakesDialog(request.method)) calls_.OnFailure(*call, reply.status);
  } else if (request.method == Method::kBye) {
    for (const std::string_view tag : {request.to_tag, request.from_tag}) {
      if (Dialog* dialog = calls_.FindDialog(*call, tag))
        calls_.OnByeAnswered(*call, *dialog, tag == request.to_tag, reply.status);
    }
  }
}

}  // namespace bluelight
