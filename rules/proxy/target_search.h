// Takes an initial request through its role's plans until it has been sent, must wait, or can go
// nowhere. A plan either names targets, or a lookup whose result the role needs first.

#ifndef BLUELIGHT_RULES_PROXY_TARGET_SEARCH_H_
#define BLUELIGHT_RULES_PROXY_TARGET_SEARCH_H_

#include "rules/proxy/attempts.h"

namespace bluelight {

class TargetSearch {
 public:
  enum class Outcome : uint8_t {
    kSent,
    kWaiting,  // For a name or a lookup. The transaction's timer is set.
    // With the outcomes below, the search has ended, and the request is to get `Result::reply`.
    kRoleResponds,
    kNoServer,
    kTooLarge,
  };

  struct Result {
    [[nodiscard]] bool has_ended() const {
      return outcome != Outcome::kSent && outcome != Outcome::kWaiting;
    }

    Outcome outcome;
    std::optional<Reply> reply;
  };

  TargetSearch(TransactionLayer& layer, CallTable& calls, const Roles& roles, PathGuard& guard)
      : context_(layer.context),
        layer_(layer),
        calls_(calls),
        roles_(roles),
        attempts_(layer, calls, roles, guard) {}

  // Starts with the plan that the role made when it admitted the request.
  [[nodiscard]] Result Begin(Workspace& work, const Request& request,
                             ServerTransaction& transaction, Plan& plan) {
    return Run(work, request, transaction, plan, Step::kFollowPlan);
  }
  // Goes on after a failed attempt, or after a wait for a DNS answer.
  [[nodiscard]] Result Continue(Workspace& work, const Request& request,
                                ServerTransaction& transaction);
  // Goes on after a result has been kept, or the role's wait is over.
  [[nodiscard]] Result ContinueWithNews(Workspace& work, const Request& request,
                                        ServerTransaction& transaction);
  // A lookup has ended. `result` is empty if it has failed.
  void KeepResult(Workspace& work, uint64_t key, std::string_view result,
                  ServerTransaction& transaction);
  void OnFailure(Workspace& work, ServerTransaction& transaction, Failure failure) {
    attempts_.OnFailure(work, transaction, failure);
  }

 private:
  enum class Step : uint8_t { kFollowPlan, kPlanAgain, kPlanWithNewResult };

  [[nodiscard]] Result Run(Workspace& work, const Request& request, ServerTransaction& transaction,
                           Plan& plan, Step step);
  // Returns the role's own response, if it has one instead of a plan.
  [[nodiscard]] std::optional<Reply> Replan(Workspace& work, const Request& request,
                                            ServerTransaction& transaction, Plan& plan, Step step);
  void Await(Workspace& work, const Lookups& lookups, RoleKind role,
             ServerTransaction& transaction);
  void WaitUntil(Time deadline, ServerTransaction& transaction);
  // Calls `write` to add to the transaction's log of lookups.
  template <typename Write>
  void Log(Workspace& work, ServerTransaction& transaction, Write write);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  Attempts attempts_;
  Scratch result_bytes_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_TARGET_SEARCH_H_
