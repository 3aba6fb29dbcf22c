// Passes on a request inside a dialog, by the route set and remote target that the dialog was set
// up with (RFC 3261 16.4, 16.12; TS 24.229 5.2.6.3.5, 5.2.6.3.9, 5.2.6.4.5 and 5.2.6.4.9).

#ifndef BLUELIGHT_RULES_PROXY_DIALOG_ROUTER_H_
#define BLUELIGHT_RULES_PROXY_DIALOG_ROUTER_H_

#include "rules/proxy/path_guard.h"
#include "rules/proxy/responder.h"
#include "rules/proxy/siblings.h"

namespace bluelight {

class DialogRouter {
 public:
  DialogRouter(TransactionLayer& layer, CallTable& calls, const Roles& roles,
               DialogMatcher& matcher, DialogTracker& tracker, PathGuard& guard,
               Responder& responder)
      : context_(layer.context),
        layer_(layer),
        calls_(calls),
        roles_(roles),
        matcher_(matcher),
        tracker_(tracker),
        guard_(guard),
        responder_(responder) {}

  // The response that refuses a request in a matched dialog. Nothing if the request may go on.
  [[nodiscard]] std::optional<Reply> Check(Workspace& work, const Request& request,
                                           DialogMatch& match);
  // `transaction` is null for an ACK.
  void Forward(Workspace& work, const Request& request, const DialogMatch& match,
               ServerTransaction* transaction);
  // Sends a request whose next hop has not responded to a sibling node (siblings.h). Returns
  // whether it did.
  [[nodiscard]] bool TrySibling(Workspace& work, ServerTransaction& transaction);

 private:
  // Begins the request's edits with its Request-URI and Route. The result lasts until the next
  // call.
  [[nodiscard]] Hops Route(Workspace& work, const Request& request, const DialogMatch& match);
  void EditForRole(Workspace& work, const Request& request, const DialogMatch& match,
                   ServerTransaction* transaction);
  void Send(Workspace& work, const Request& request, const DialogMatch& match, const Flow& next,
            ServerTransaction* transaction);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  DialogMatcher& matcher_;
  DialogTracker& tracker_;
  PathGuard& guard_;
  Responder& responder_;
  Siblings siblings_{layer_, roles_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_DIALOG_ROUTER_H_
