// What we sign into the Via and the Record-Route of a request that we pass on.

#ifndef BLUELIGHT_RULES_PROXY_OWN_TOKENS_H_
#define BLUELIGHT_RULES_PROXY_OWN_TOKENS_H_

#include "rules/transaction/route_set.h"
#include "rules/transaction/transactions.h"

namespace bluelight {

// The token for our Via. The attempt and the call's traits are still to be filled in.
[[nodiscard]] inline RoutingToken BranchToken(const Context& context, const Request& request,
                                              const Flow& next) {
  return {.id = request.key,
          .upstream = request.reply_to,
          .downstream = next,
          .priority = request.priority,
          .worker = context.identity.worker};
}

// Where requests of the dialog that `request` begins will reach its sender.
[[nodiscard]] inline Flow FlowToCaller(const Request& request, bool is_handset) {
  if (!is_handset) return request.reply_to;
  if (!request.contact_flow)
    request.contact_flow = FlowToSender(request, ContactUri(request.message));
  return *request.contact_flow;
}

// The token for our Record-Route entry, in an initial request whose Via has `branch`.
[[nodiscard]] inline RoutingToken DialogToken(const Context& context, const Request& request,
                                              const RoutingToken& branch,
                                              const ServerTransaction& transaction) {
  RoutingToken dialog = branch;
  dialog.kind = TokenKind::kDialog;
  dialog.id = transaction.call;
  dialog.attempt = branch.traits.has_handset() ? RoutingToken::kSealed : 0;
  dialog.upstream = FlowToCaller(request, transaction.from_handset);
  dialog.epoch = MakesDialog(request.method) ? context.epoch : 0;
  return dialog;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_OWN_TOKENS_H_
