// A received response, with what its token leads to.

#ifndef BLUELIGHT_RULES_PROXY_RESPONSE_H_
#define BLUELIGHT_RULES_PROXY_RESPONSE_H_

#include "rules/transaction/transactions.h"

namespace bluelight {

struct Response {
  [[nodiscard]] uint16_t status() const { return message.start().status; }
  [[nodiscard]] bool is_2xx() const { return status() / 100 == 2; }
  // The 2xx to an INVITE, which is repeated and acknowledged from end to end (RFC 3261 13.3.1.4).
  [[nodiscard]] bool is_answer() const { return method == Method::kInvite && is_2xx(); }
  [[nodiscard]] bool BeginsDialog() const {
    return token.direction == Direction::kInitial && MakesDialog(method) && status() < 300;
  }
  // Whether it responds to a request that we made ourselves.
  [[nodiscard]] bool EndsHere() const {
    return method == Method::kCancel || token.direction == Direction::kOwn;
  }
  [[nodiscard]] bool HasViaBelowOurs() const {
    const Field* top = message.Find(HeaderId::kVia);
    return message.Next(*top) != nullptr || message.Value(*top).find(',') != std::string_view::npos;
  }

  const Message& message;
  const RoutingToken& token;  // From our Via.
  const Flow& source;
  uint64_t call_id_hash;
  RoleKind role;
  CSeq cseq;
  Method method;
  ServerTransaction* transaction = nullptr;  // Null if it is gone, as after a restart.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_RESPONSE_H_
