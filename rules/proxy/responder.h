// The final responses that the proxy makes itself, and what the host is told of them.

#ifndef BLUELIGHT_RULES_PROXY_RESPONDER_H_
#define BLUELIGHT_RULES_PROXY_RESPONDER_H_

#include "rules/proxy/dialog_tracker.h"

namespace bluelight {

inline constexpr Reply kTooLargeToForward = {513, Counter::kRefusedTooLarge,
                                             "the request would be too large for the next hop"};

class Responder {
 public:
  Responder(TransactionLayer& layer, CallTable& calls, DialogTracker& tracker)
      : context_(layer.context), layer_(layer), calls_(calls), tracker_(tracker) {}

  // Tells the host of the decision, for an initial request.
  void Report(const Request& request, const Reply& reply) const;
  // Ends a request that has a server transaction, and notes that in its call.
  void Fail(const Request& request, const Reply& reply, ServerTransaction& transaction);
  void Fail(Workspace& work, const Reply& reply, ServerTransaction& transaction) {
    work.WithOriginal(transaction,
                      [&](const Request& request) { Fail(request, reply, transaction); });
  }
  // Like `Fail`, but first abandons the current attempt. A late 2xx to that will be hung up.
  void Abort(Workspace& work, const Reply& reply, ServerTransaction& transaction);

 private:
  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  DialogTracker& tracker_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_RESPONDER_H_
