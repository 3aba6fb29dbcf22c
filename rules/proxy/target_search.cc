#include "rules/proxy/target_search.h"

#include "rules/proxy/responder.h"

namespace bluelight {
namespace {

constexpr Duration kLookAgainAfter = std::chrono::milliseconds(1);  // That is, at the next tick.

Reply NoNextHop(std::string_view note) {
  return {.status = 500,
          .counter = Counter::kRefusedNoNextHop,
          .cause = "no next hop can be reached",
          .reason = note};
}

}  // namespace

TargetSearch::Result TargetSearch::Continue(Workspace& work, const Request& request,
                                            ServerTransaction& transaction) {
  Plan plan(work.role_texts.NewWriter());
  return Run(work, request, transaction, plan, Step::kPlanAgain);
}

TargetSearch::Result TargetSearch::ContinueWithNews(Workspace& work, const Request& request,
                                                    ServerTransaction& transaction) {
  Plan plan(work.role_texts.NewWriter());
  return Run(work, request, transaction, plan, Step::kPlanWithNewResult);
}

// Each round that does not return ends one lookup, and a role has only so many.
TargetSearch::Result TargetSearch::Run(Workspace& work, const Request& request,
                                       ServerTransaction& transaction, Plan& plan, Step step) {
  attempts_.ForgetNote();
  for (;; step = Step::kPlanWithNewResult) {
    if (step != Step::kFollowPlan) {
      if (const std::optional<Reply> reply = Replan(work, request, transaction, plan, step))
        return {Outcome::kRoleResponds, reply};
    }
    transaction.stage = plan.stage;
    transaction.awaited_lookup = plan.lookups.awaited;
    if (plan.lookups.wait_until) {
      Await(work, plan.lookups, request.role, transaction);
      return {Outcome::kWaiting};
    }
    const bool is_last_stage = plan.stage == Stage::kDelivery;
    switch (attempts_.TryNext(work, request, plan, transaction)) {
      case Attempts::Outcome::kSent:
        return {Outcome::kSent};
      case Attempts::Outcome::kAwaitsName:
        WaitUntil(context_.now + kLookAgainAfter, transaction);
        return {Outcome::kWaiting};
      case Attempts::Outcome::kNoServer:
        if (is_last_stage) return {Outcome::kNoServer, NoNextHop(attempts_.note())};
        break;
      case Attempts::Outcome::kTooLarge:
        if (is_last_stage) return {Outcome::kTooLarge, kTooLargeToForward};
        break;
    }
    KeepResult(work, transaction.awaited_lookup, {}, transaction);
    plan = Plan(work.role_texts.NewWriter());
  }
}

std::optional<Reply> TargetSearch::Replan(Workspace& work, const Request& request,
                                          ServerTransaction& transaction, Plan& plan, Step step) {
  ByteStore& store = layer_.table.bytes;
  // A reload may bring new lookups, and they need their time. A redirect server has no more to
  // give: its client's timeout runs on, and ends at the default PSAP.
  if (transaction.generation != context_.generation && !TraitsOf(request.role).is_redirect_server)
    transaction.first_fetch.reset();
  plan.lookups = {store.View(transaction.lookup_results, result_bytes_.data()),
                  transaction.lookup_count};
  plan.lookups.again = step == Step::kPlanAgain;
  plan.lookups.first_fetch = transaction.first_fetch;
  plan.serial = transaction.serial;
  if (std::optional<Reply> reply = roles_[request.role].Admit(request, plan)) return reply;
  if (step == Step::kPlanWithNewResult) {
    transaction.role_data.Assign(store, plan.role_data, work.scratch, request.priority);
    if (Call* call = calls_.Find(transaction.call); call != nullptr && !call->finished)
      calls_.SetRoleData(*call, plan.role_data);
  }
  return std::nullopt;
}

template <typename Write>
void TargetSearch::Log(Workspace& work, ServerTransaction& transaction, Write write) {
  ByteStore& store = layer_.table.bytes;
  Writer log = work.NewWriter();
  log.Add(Verbatim{store.View(transaction.lookup_results, result_bytes_.data())});
  write(log);
  // A log that is shorter than its count ends all lookups, so reloads cannot go on adding to it.
  if (transaction.lookup_count == UINT8_MAX) log.Clear();
  store.Assign(transaction.lookup_results, log.text(), transaction.priority);
  if (transaction.lookup_count != UINT8_MAX) ++transaction.lookup_count;
}

void TargetSearch::Await(Workspace& work, const Lookups& lookups, RoleKind role,
                         ServerTransaction& transaction) {
  transaction.waits_for_lookup = true;
  WaitUntil(lookups.wait_until.value_or(context_.now), transaction);
  if (const std::optional<Time> due = lookups.due)
    Log(work, transaction, [&](Writer& log) { Lookups::NoteBegun(log, lookups.awaited, *due); });
  if (lookups.fetch == nullptr) return;
  if (!transaction.first_fetch) {
    transaction.first_fetch = context_.now;
    transaction.generation = context_.generation;
  }
  FetchRequest fetch = *lookups.fetch;
  fetch.id = context_.fetches.Add({transaction.key, transaction.serial, lookups.awaited, role},
                                  fetch.priority);
  context_.host.Fetch(fetch);
}

void TargetSearch::WaitUntil(Time deadline, ServerTransaction& transaction) {
  transaction.attempt = ServerTransaction::kNoAttempt;
  layer_.table.servers.timers().Schedule(transaction, deadline);
}

// A result that there is no room for counts as a failed lookup.
void TargetSearch::KeepResult(Workspace& work, uint64_t key, std::string_view result,
                              ServerTransaction& transaction) {
  Log(work, transaction, [&](Writer& log) {
    Lookups::NoteResult(log, key, Lookups::HasRoom(log, result) ? result : std::string_view());
  });
  transaction.tried.in_stage = 0;
}

}  // namespace bluelight
