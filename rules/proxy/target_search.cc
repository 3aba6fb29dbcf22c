#include "rules/proxy/target_search.h"

#include <utility>

#include "rules/proxy/responder.h"

namespace bluelight {
namespace {

constexpr Duration kLookAgainAfter = std::chrono::milliseconds(1);  // That is, at the next tick.
constexpr Reply kNoNextHop = {500, Counter::kRefusedNoNextHop, "no next hop can be reached"};

}  // namespace

TargetSearch::Result TargetSearch::Continue(Workspace& work, const Request& request,
                                            ServerTransaction& transaction) {
  Plan plan(work.role_texts.NewWriter());
  return Run(work, request, transaction, plan, Step::kPlanAgain);
}

TargetSearch::Result TargetSearch::ContinueWith(Workspace& work, const Request& request,
                                                ServerTransaction& transaction,
                                                std::string_view result) {
  KeepResult(work, result, transaction);
  Plan plan(work.role_texts.NewWriter());
  return Run(work, request, transaction, plan, Step::kPlanWithNewResult);
}

// Each round that does not return ends one lookup, and a role has only so many.
TargetSearch::Result TargetSearch::Run(Workspace& work, const Request& request,
                                       ServerTransaction& transaction, Plan& plan, Step step) {
  for (;; step = Step::kPlanWithNewResult) {
    if (step != Step::kFollowPlan) {
      if (const std::optional<Reply> reply = Replan(work, request, transaction, plan, step))
        return {Outcome::kRoleResponds, reply};
    }
    transaction.stage = plan.stage;
    transaction.awaited_lookup = plan.lookups.awaited;
    if (plan.lookups.fetch) {
      if (StartFetch(*plan.lookups.fetch, transaction)) return {Outcome::kWaiting};
    } else {
      const bool is_last_stage = plan.stage == Stage::kDelivery;
      switch (attempts_.TryNext(work, request, plan, transaction)) {
        case Attempts::Outcome::kSent:
          return {Outcome::kSent};
        case Attempts::Outcome::kAwaitsName:
          WaitUntil(context_.now + kLookAgainAfter, transaction);
          return {Outcome::kWaiting};
        case Attempts::Outcome::kNoServer:
          if (is_last_stage) return {Outcome::kNoServer, kNoNextHop};
          break;
        case Attempts::Outcome::kTooLarge:
          if (is_last_stage) return {Outcome::kTooLarge, kTooLargeToForward};
          break;
      }
    }
    KeepResult(work, {}, transaction);
    plan = Plan(work.role_texts.NewWriter());
  }
}

std::optional<Reply> TargetSearch::Replan(Workspace& work, const Request& request,
                                          ServerTransaction& transaction, Plan& plan, Step step) {
  ByteStore& store = layer_.table.bytes;
  // A reload may bring new lookups, and they need their time.
  if (std::exchange(transaction.generation, context_.generation) != context_.generation)
    transaction.first_fetch.reset();
  plan.lookups = {store.View(transaction.lookup_results, result_bytes_.data()),
                  transaction.lookup_count};
  plan.lookups.again = step == Step::kPlanAgain;
  plan.serial = transaction.serial;
  if (std::optional<Reply> reply = roles_[request.role].Admit(request, plan)) return reply;
  if (step == Step::kPlanWithNewResult) {
    transaction.role_data.Assign(store, plan.role_data, work.scratch, request.priority);
    if (Call* call = calls_.Find(transaction.call); call != nullptr && !call->finished)
      calls_.SetRoleData(*call, plan.role_data);
  }
  return std::nullopt;
}

bool TargetSearch::StartFetch(FetchRequest fetch, ServerTransaction& transaction) {
  if (!transaction.first_fetch) transaction.first_fetch = context_.now;
  const Time deadline = *transaction.first_fetch + fetch.timeout;
  if (deadline <= context_.now) return false;
  fetch.id = transaction.key;
  fetch.timeout = deadline - context_.now;
  transaction.fetching = true;
  WaitUntil(deadline, transaction);
  context_.host.Fetch(fetch);
  return true;
}

void TargetSearch::WaitUntil(Time deadline, ServerTransaction& transaction) {
  transaction.attempt = ServerTransaction::kNoAttempt;
  layer_.table.servers.timers().Schedule(transaction, deadline);
}

// A result that there is no room for counts as a failed lookup.
void TargetSearch::KeepResult(Workspace& work, std::string_view result,
                              ServerTransaction& transaction) {
  ByteStore& store = layer_.table.bytes;
  Writer results = work.NewWriter();
  results.Add(Verbatim{store.View(transaction.lookup_results, result_bytes_.data())});
  const bool fits = results.size() + result.size() < kMaxStreamMessageSize - 1024;
  Lookups::Append(results, transaction.awaited_lookup, fits ? result : std::string_view());
  store.Assign(transaction.lookup_results, results.text(), transaction.priority);
  ++transaction.lookup_count;
  transaction.tried.in_stage = 0;
}

}  // namespace bluelight
