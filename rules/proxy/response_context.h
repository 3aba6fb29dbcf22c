// Decides which response to a request goes upstream (RFC 3261 16.7 and 16.10, with RFC 6026).
// Targets are tried one at a time, so a request's response context is its server transaction, which
// names the one attempt that it waits for.

#ifndef BLUELIGHT_RULES_PROXY_RESPONSE_CONTEXT_H_
#define BLUELIGHT_RULES_PROXY_RESPONSE_CONTEXT_H_

#include "rules/proxy/failover.h"
#include "rules/proxy/release.h"
#include "rules/proxy/response_relay.h"
#include "rules/transaction/prober.h"

namespace bluelight {

class ResponseContext {
 public:
  ResponseContext(TransactionLayer& layer, CallTable& calls, const Roles& roles, Prober& prober,
                  DialogTracker& tracker, ResponseRelay& relay, Failover& failover,
                  Release& release)
      : context_(layer.context),
        layer_(layer),
        calls_(calls),
        roles_(roles),
        prober_(prober),
        tracker_(tracker),
        relay_(relay),
        failover_(failover),
        release_(release) {}

  void OnResponse(Workspace& work, const Response& response);
  void OnCancel(Workspace& work, ServerTransaction& transaction, const Message& cancel);

 private:
  // `OnResponse` calls one of these three, by the state of the server transaction.
  void WhileProceeding(Workspace& work, const Response& response);
  void WhenFinished(Workspace& work, const Response& response);
  void WithoutTransaction(Workspace& work, const Response& response, bool was_abandoned);

  void RelayOrHangUp(Workspace& work, const Response& answer, bool is_wanted);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  Prober& prober_;
  DialogTracker& tracker_;
  ResponseRelay& relay_;
  Failover& failover_;
  Release& release_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_RESPONSE_CONTEXT_H_
