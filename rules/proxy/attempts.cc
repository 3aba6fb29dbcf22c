#include "rules/proxy/attempts.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "rules/proxy/own_tokens.h"
#include "rules/proxy/session_interval.h"

namespace bluelight {

Attempts::Outcome Attempts::TryNext(Workspace& work, const Request& request, const Plan& plan,
                                    ServerTransaction& transaction) {
  Outcome failure = Outcome::kNoServer;
  for (const bool even_dead : {false, true}) {
    if (even_dead && plan.stage == Stage::kDetour) break;
    unresolved_ = {};
    for (const Target& target : plan.targets) {
      Destinations::Flows flows;
      if (!FindServers(request, target, flows)) return AwaitNames(request, plan);
      if (flows.empty() && unresolved_.empty()) unresolved_ = target.destination.host;
      for (const Flow& server : flows) {
        const uint64_t key = TriedTargets::KeyOf(plan.stage, target.uri, target.route, server);
        if (!IsLeft(transaction, key, server, even_dead)) continue;
        transaction.tried.Add(layer_.table.bytes, key, request.priority);
        NoteUnresolved();
        do {
          if (Send(work, request, plan, target, server, transaction)) return Outcome::kSent;
        } while (Withhold(transaction, 513));
        failure = Outcome::kTooLarge;
      }
    }
  }
  NoteUnresolved();
  CountUnresolved();
  return failure;
}

// The plan's texts may be gone before a later stage reports it.
void Attempts::NoteUnresolved() {
  if (unresolved_.empty()) return;
  Writer note(note_storage_);
  note.Add("; ", unresolved_, " is passed over, as it has no address that we can reach");
  note_ = note.text();
}

void Attempts::CountUnresolved() {
  if (std::exchange(unresolved_, {}).empty()) return;
  context_.counters.Add(Counter::kToleratedUnresolvedNextHop);
  context_.Step("RFC 3263 4", note_.substr(2));
}

bool Attempts::IsLeft(const ServerTransaction& transaction, uint64_t key, const Flow& server,
                      bool even_dead) {
  if (!transaction.tried.Has(layer_.table.bytes, key))
    return even_dead || !layer_.destinations.IsDead(server);
  unresolved_ = {};  // The attempt at this server has reported it.
  return false;
}

// All are looked up at once, so that a dead DNS costs one wait and not one for each target.
Attempts::Outcome Attempts::AwaitNames(const Request& request, const Plan& plan) {
  for (const Target& target : plan.targets) {
    Destinations::Flows flows;
    std::ignore = FindServers(request, target, flows);
  }
  return Outcome::kAwaitsName;
}

bool Attempts::Withhold(ServerTransaction& transaction, uint16_t status) {
  const Additions refused = Additions::RefusedBy(status);
  const Additions added = std::exchange(transaction.added, {});
  if (added.Without(refused) == added) {
    // After a 422 the same server is tried again, and has been forgotten for that.
    if (transaction.tried.last != 0) transaction.allowed = Additions::All();
    return false;
  }
  transaction.allowed = transaction.allowed.Without(refused);
  context_.counters.Add(Counter::kToleratedRefusedAddition);
  return true;
}

void Attempts::OnFailure(Workspace& work, ServerTransaction& transaction, Failure failure) {
  if (Withhold(transaction, failure.status)) transaction.tried.ForgetLast();
  // RFC 7044 10.2; RFC 3261 16.9.
  const uint16_t status = failure.has_response()     ? failure.status
                          : failure.is_unreachable() ? 503
                                                     : 408;
  transaction.history.NoteFailure(layer_.table.bytes, status, work.scratch, transaction.priority);
}

// False while the target's name is being looked up.
bool Attempts::FindServers(const Request& request, const Target& target,
                           Destinations::Flows& flows) {
  if (!target.flow)
    return layer_.destinations.Find(target.destination, request.source.listener, request.priority,
                                    request.triage.call, flows);
  flows.push_back(*target.flow);
  return true;
}

// Only an INVITE has 100 Trying at once. Any other request may get none before T2 (RFC 4320 4.1),
// so the last server is not taken for dead until well after that.
Duration Attempts::TimeoutFor(const Request& request, const Plan& plan, const Target& target,
                              const ServerTransaction& transaction) {
  const bool may_be_quiet = request.method != Method::kInvite && plan.stage == Stage::kDelivery;
  if (target.timeout == Duration() || (!target.last_resort && !may_be_quiet)) return target.timeout;
  for (const Target& other : plan.targets) {
    if (target.last_resort && !other.last_resort) continue;
    Destinations::Flows flows;
    const auto is_live_and_left = [&](const Flow& server) {
      return !transaction.tried.Has(layer_.table.bytes, TriedTargets::KeyOf(plan.stage, other.uri,
                                                                            other.route, server)) &&
             !layer_.destinations.IsDead(server);
    };
    // A target whose name is still being looked up may be alive.
    if (!FindServers(request, other, flows) || std::ranges::any_of(flows, is_live_and_left))
      return target.timeout;
  }
  return target.last_resort ? Duration()
                            : std::max(target.timeout, 2 * context_.config->timers.core.t2);
}

bool Attempts::Send(Workspace& work, const Request& request, const Plan& plan, const Target& target,
                    const Flow& next, ServerTransaction& transaction) {
  work.editor.Reset(request.message);
  roles_[request.role].EditAttempt(request, plan, target, next, work.editor);
  if (plan.has_additions) {
    transaction.added = roles_[request.role].AddOptional(
        plan, target, transaction.allowed,
        layer_.table.bytes.View(transaction.history, work.scratch.data()), work.editor);
  }

  RoutingToken token = BranchToken(context_, request, next);
  token.traits = plan.traits;
  token.traits.flags |= target.flags;
  token.attempt = transaction.attempts;
  guard_.SealVias(request, token);
  if (!request.to_tag.empty() && request.triage.emergency) RemoveToTag(work.editor);
  // A request that makes no dialog has no use for Record-Route, but TS 24.229 5.11.2 step 9 makes
  // no exception.
  if (MakesDialog(request.method) || request.triage.emergency) {
    layer_.forwarder.AddRecordRoute(work.editor, DialogToken(context_, request, token, transaction),
                                    request.triage.call,
                                    guard_.SealFor(request, token, transaction.call));
  }
  AskForSessionInterval(context_, roles_[request.role], transaction, work.editor);
  layer_.forwarder.AddHop(work.editor, request, token);
  const Expectation expectation = {TimeoutFor(request, plan, target, transaction),
                                   target.sign_of_life, target.timeout_after_trying, false,
                                   token.downstream_is_handset() ? plan.registration : 0};
  const bool is_failover = token.attempt != 0 && transaction.tried.in_stage > 1;
  std::optional<Decision> for_edits;
  if (layer_.outbox.lets_host_edit())
    for_edits = Describe(work, request, plan, target, is_failover);
  if (!layer_.client.Start(token, request.method, work.editor, expectation,
                           for_edits ? &*for_edits : nullptr))
    return false;
  if (Call* call = token.downstream_is_handset() && MakesDialog(request.method)
                       ? calls_.Find(transaction.call)
                       : nullptr)
    call->handset = {next, layer_.reach.Now(plan.registration)};

  if (plan.keeps_history)
    transaction.history.NoteTarget(layer_.table.bytes, target.uri, work.scratch, request.priority);
  context_.Step("RFC 3261 16.6", "our Via is added, and it goes to ", next.remote.Text().view());
  transaction.attempt = transaction.attempts++;
  context_.counters.Add(Counter::kSentRequest);
  if (is_failover) context_.counters.Add(Counter::kFailover);
  CountUnresolved();
  context_.host.OnDecision(Describe(work, request, plan, target, is_failover));
  return true;
}

Decision Attempts::Describe(Workspace& work, const Request& request, const Plan& plan,
                            const Target& target, bool is_failover) {
  const std::string_view vector = plan.role_data.charging_vector;
  Writer texts = work.NewWriter();
  if (vector.empty() && context_.host.WatchesCalls())
    texts.Add("icid-value=", Icid(context_.identity, plan.serial).text());
  const std::string_view made_vector = texts.text();
  std::string_view reason = is_failover ? "the attempt before it failed" : plan.reason;
  if (!note_.empty()) reason = texts.AddPiece(reason, note_);
  return {.role = request.role,
          .priority = request.priority,
          .request = &request.message,
          .service = ReportedService(request.triage.emergency, service_),
          .next_hop = target.uri,
          .located_by = plan.located_by,
          .reason = reason,
          .transaction = request.key,
          .to_psap = TraitsOf(request.role).routes_to_psaps && plan.stage == Stage::kDelivery,
          .charging = vector.empty() ? made_vector : vector,
          .position = plan.position,
          .passed_over = plan.passed_over};
}

}  // namespace bluelight
