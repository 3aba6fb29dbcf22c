// What follows when an attempt fails, times out or cannot be delivered (RFC 3261 16.8, 16.9;
// RFC 3263 4.3): the next target, a sibling node, or a final response of our own.

#ifndef BLUELIGHT_RULES_PROXY_FAILOVER_H_
#define BLUELIGHT_RULES_PROXY_FAILOVER_H_

#include "rules/proxy/detours.h"
#include "rules/proxy/dialog_router.h"
#include "rules/proxy/target_search.h"

namespace bluelight {

// How an attempt has gone without a final response.
enum class NoResponse : uint8_t {
  kOverdue,  // The target's own timeout has passed. The attempt goes on if there is no other.
  kTimedOut,
  kUnreachable,
};

// A server that has not responded at all, and is to be reported to the prober.
struct SilentServer {
  Flow flow;
  bool failed_probe = false;
};

class Failover {
 public:
  Failover(TransactionLayer& layer, CallTable& calls, const Roles& roles, PathGuard& guard,
           Responder& responder, DialogRouter& router)
      : context_(layer.context),
        layer_(layer),
        roles_(roles),
        responder_(responder),
        router_(router),
        search_(layer, calls, roles, guard),
        detours_(layer) {}

  // Makes the first attempt of an initial request that its role has admitted with that plan.
  void Begin(Workspace& work, const Request& request, ServerTransaction& transaction, Plan& plan) {
    RespondIfEnded(request, search_.Begin(work, request, transaction, plan), transaction);
  }
  // Goes on with a request whose wait for a DNS answer or a lookup is over.
  void Resume(Workspace& work, ServerTransaction& transaction);
  // One of the fetches of a waiting request has ended.
  void OnFetched(Workspace& work, ServerTransaction& transaction, uint64_t key,
                 std::string_view body) {
    search_.KeepResult(work, key, body, transaction);
    Resume(work, transaction);
  }

  // These two handle a failure of the current attempt of a proceeding transaction. They return true
  // if another attempt or a response of the role's has taken its place. If not, the caller of
  // `Recover` must still relay the failure, whereas `OnNoResponse` has done all that is needed.
  [[nodiscard]] bool Recover(Workspace& work, ServerTransaction& transaction, Failure failure,
                             std::string_view response = {});
  bool OnNoResponse(Workspace& work, ServerTransaction& transaction, NoResponse cause);

  [[nodiscard]] std::optional<SilentServer> OnTimer(Workspace& work, ClientTransaction& client);
  // The request could not be delivered on a stream.
  [[nodiscard]] std::optional<SilentServer> OnTransportError(Workspace& work,
                                                             ClientTransaction& client);

  [[nodiscard]] Detours& detours() { return detours_; }

 private:
  // A copy of what `OnNoResponse` needs of a client transaction, whose record may be gone by then.
  struct Attempt {
    explicit Attempt(const ClientTransaction& client);

    uint64_t transaction;
    uint8_t number;
    std::optional<SilentServer> silent;
  };

  [[nodiscard]] std::optional<SilentServer> FollowUp(Workspace& work, const Attempt& attempt,
                                                     NoResponse cause);
  // Sends the search's final response, if the search has ended.
  void RespondIfEnded(const Request& request, const TargetSearch::Result& result,
                      ServerTransaction& transaction);
  void End(const Request& request, const Reply& reply, ServerTransaction& transaction);

  Context& context_;
  TransactionLayer& layer_;
  const Roles& roles_;
  Responder& responder_;
  DialogRouter& router_;
  TargetSearch search_;
  Detours detours_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_FAILOVER_H_
