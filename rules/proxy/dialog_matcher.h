// Finds the dialog that a request is in, and whether its sender may use it (RFC 3261 12.2.2;
// TS 24.229 5.2.6.3.5, 5.2.6.4.5).

#ifndef BLUELIGHT_RULES_PROXY_DIALOG_MATCHER_H_
#define BLUELIGHT_RULES_PROXY_DIALOG_MATCHER_H_

#include "rules/proxy/calls.h"
#include "rules/transaction/transaction_layer.h"

namespace bluelight {

// A request inside a dialog, and what we know of that dialog.
struct DialogMatch {
  // Whom the request is for. Null without a record. The caller is the same in all dialogs of a
  // call.
  [[nodiscard]] const Party* Addressee() const {
    if (token.direction == Direction::kFromCaller)
      return dialog != nullptr ? &dialog->callee : nullptr;
    return call != nullptr && !call->finished ? &call->caller : nullptr;
  }
  [[nodiscard]] uint64_t Registration() const {
    return call != nullptr ? call->handset.sighting.registration : 0;
  }

  RoutingToken token;  // The call's token, with the direction of this request.
  Call* call = nullptr;
  Dialog* dialog = nullptr;
};

class DialogMatcher {
 public:
  DialogMatcher(TransactionLayer& layer, CallTable& calls)
      : context_(layer.context), layer_(layer), calls_(calls) {}

  // False if the request is in no dialog that we know of or have signed for.
  [[nodiscard]] bool Match(const Request& request, DialogMatch& match) const;
  [[nodiscard]] bool ComesFromItsParty(const Request& request, const DialogMatch& match);
  [[nodiscard]] bool IsOver(const DialogMatch& match) const;
  // Whether the request is for a handset whose flow another device has taken, and which has not
  // been seen since.
  [[nodiscard]] bool IsOutOfReach(const DialogMatch& match) const;

 private:
  [[nodiscard]] bool ComesFromItsHandset(const Request& request, const Call* call,
                                         bool from_its_address) const;

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_DIALOG_MATCHER_H_
