// Passes a response upstream (RFC 3261 16.7 steps 3, 8 and 9).

#ifndef BLUELIGHT_RULES_PROXY_RESPONSE_RELAY_H_
#define BLUELIGHT_RULES_PROXY_RESPONSE_RELAY_H_

#include "rules/proxy/path_guard.h"
#include "rules/proxy/responder.h"

namespace bluelight {

class ResponseRelay {
 public:
  ResponseRelay(TransactionLayer& layer, CallTable& calls, const Roles& roles,
                DialogTracker& tracker, PathGuard& guard, Responder& responder)
      : context_(layer.context),
        layer_(layer),
        calls_(calls),
        roles_(roles),
        tracker_(tracker),
        guard_(guard),
        responder_(responder) {}

  void Relay(Workspace& work, const Response& response);

 private:
  void FollowCall(ServerTransaction& transaction);
  // In these two, `call` is null if it is over or we have no record of it.
  [[nodiscard]] Flow UpstreamFlow(const Response& response, const Call* call);
  void EditForRole(Workspace& work, const Response& response, Call* call);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  DialogTracker& tracker_;
  PathGuard& guard_;
  Responder& responder_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_RESPONSE_RELAY_H_
