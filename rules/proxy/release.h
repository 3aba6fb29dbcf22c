// Calls that we end ourselves: one that an abandoned attempt has answered too late, and one that
// the operator releases (TS 24.229 4.1).

#ifndef BLUELIGHT_RULES_PROXY_RELEASE_H_
#define BLUELIGHT_RULES_PROXY_RELEASE_H_

#include "rules/proxy/responder.h"

namespace bluelight {

class Release {
 public:
  Release(TransactionLayer& layer, CallTable& calls, const Roles& roles, DialogTracker& tracker,
          Responder& responder)
      : context_(layer.context),
        layer_(layer),
        calls_(calls),
        roles_(roles),
        tracker_(tracker),
        responder_(responder) {}

  // Sends ACK and BYE for a 2xx to an INVITE that must not reach the caller.
  void HangUp(Workspace& work, const Response& answer);

  // These two implement `Engine::Release`. They may evict transactions for each request that they
  // send, so the caller must hold none.
  size_t ReleaseCalls(Workspace& work, RoleKind role, std::string_view call_id);
  bool ReleaseCall(Workspace& work, uint64_t key);

 private:
  [[nodiscard]] Flow AimAtParty(DialogRoute& route, const Flow& known, bool is_handset,
                                Writer& scratch);
  void SendBye(Workspace& work, const Call& call, const Dialog& dialog, Direction direction);
  void Withdraw(Workspace& work, uint64_t transaction_key);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  DialogTracker& tracker_;
  Responder& responder_;
  Message bye_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_RELEASE_H_
