// Where each received message enters the proxy (RFC 3261 16.2, 16.3, 18.1.2). It is checked,
// matched to its transaction, given room in the tables, and handed to the part that deals with it.

#ifndef BLUELIGHT_RULES_PROXY_DISPATCH_H_
#define BLUELIGHT_RULES_PROXY_DISPATCH_H_

#include "rules/proxy/admission.h"
#include "rules/proxy/response_context.h"

namespace bluelight {

class Dispatch {
 public:
  Dispatch(TransactionLayer& layer, CallTable& calls, const Roles& roles, DialogMatcher& matcher,
           DialogTracker& tracker, Responder& responder, DialogRouter& router, Failover& failover,
           ResponseContext& responses)
      : context_(layer.context),
        layer_(layer),
        calls_(calls),
        roles_(roles),
        matcher_(matcher),
        tracker_(tracker),
        responder_(responder),
        router_(router),
        failover_(failover),
        responses_(responses) {}

  void OnRequest(Workspace& work, Request& request);
  void OnResponse(Workspace& work, const Message& message, const Triage& triage,
                  const Flow& source);

 private:
  void OnAck(Workspace& work, Request& request);
  void OnCancel(Workspace& work, const Request& request);
  void OnNewRequest(Workspace& work, Request& request);
  void FollowSender(ServerTransaction& transaction, const Request& request);
  [[nodiscard]] bool IsFlood(const Request& request) const;
  [[nodiscard]] bool IsProbe(const Request& request) const;
  // Responds without a transaction, and reports the decision to the host.
  void RespondOnce(const Request& request, const Reply& reply);
  // Opens the server transaction of a request that will be passed on, or refuses the request.
  [[nodiscard]] ServerTransaction* Open(const Request& request, bool from_handset,
                                        uint64_t registration);
  void ForwardInDialog(Workspace& work, const Request& request, const DialogMatch& match);
  void ForwardInitial(Workspace& work, const Request& request, Plan& plan, uint64_t call_key);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  DialogMatcher& matcher_;
  DialogTracker& tracker_;
  Responder& responder_;
  DialogRouter& router_;
  Failover& failover_;
  ResponseContext& responses_;
  Admission admission_{context_, calls_, roles_, matcher_, tracker_, router_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_DISPATCH_H_
