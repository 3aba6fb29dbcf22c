// An emergency call outlives a node. A sibling, which is a node of the same role with the same key,
// can pass the call's requests on by their token. So they go there when the next hop is dead or
// times out (RFC 3263 4.3).

#ifndef BLUELIGHT_RULES_PROXY_SIBLINGS_H_
#define BLUELIGHT_RULES_PROXY_SIBLINGS_H_

#include "rules/proxy/dialog_matcher.h"

namespace bluelight {

// Where a request inside a dialog is to go.
struct Hops {
  Flow next;
  DialogRoute route;
};

class Siblings {
 public:
  Siblings(TransactionLayer& layer, const Roles& roles)
      : context_(layer.context), layer_(layer), roles_(roles) {}

  [[nodiscard]] bool MayStandIn(const DialogMatch& match) const {
    return match.token.priority == Priority::kEmergency && context_.config->key &&
           !match.token.downstream_is_handset();
  }
  // Chooses the node for a request. Turn 0 is the dialog's own next hop, then comes each live
  // sibling, and last the next hop again, which may only have been slow. Moves `turn` on to the
  // chosen one. Nothing if there is no choice.
  [[nodiscard]] std::optional<Flow> ChooseNode(const Request& request, const DialogMatch& match,
                                               const Hops& hops, uint8_t& turn);

 private:
  [[nodiscard]] Destinations::Flows Find(const Request& request, const DialogMatch& match,
                                         const Hops& hops);

  Context& context_;
  TransactionLayer& layer_;
  const Roles& roles_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_SIBLINGS_H_
