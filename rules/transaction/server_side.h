// Server transactions (RFC 3261 17.2; RFC 6026): what we send upstream, and timers G to L.

#ifndef BLUELIGHT_RULES_TRANSACTION_SERVER_SIDE_H_
#define BLUELIGHT_RULES_TRANSACTION_SERVER_SIDE_H_

#include "rules/base/scratch.h"
#include "rules/transaction/outbox.h"
#include "rules/transaction/request.h"
#include "rules/transaction/transactions.h"

namespace bluelight {

class ServerSide {
 public:
  ServerSide(Context& context, TransactionTable& table, Outbox& outbox, Reach& reach)
      : context_(context), table_(table), outbox_(outbox), reach_(reach) {}

  // Call `MakeRoom` first. Null if there is still no room, which never happens to an emergency.
  [[nodiscard]] ServerTransaction* Open(const Request& request, bool from_handset);

  // Sends a response of our own. Without a transaction it is sent once and forgotten.
  void Respond(const Request& request, const Reply& reply, ServerTransaction* transaction);
  // Sends on a response from downstream, which has been made fit for `ReplyFlow`. False if it is
  // too large.
  [[nodiscard]] bool Relay(ServerTransaction& transaction, Editor& response, uint16_t status);

  // A retransmission or a CANCEL shows where the sender now waits for the response. Returns whether
  // responses go to a new flow from here on.
  bool Follow(ServerTransaction& transaction, const Request& request);
  // Redirects responses to `flow`, if the call saw the handset there later than the transaction
  // did.
  void Follow(ServerTransaction& transaction, const Flow& flow, const Sighting& sighting);
  // Where the transaction's responses go now.
  [[nodiscard]] const Flow& ReplyFlow(ServerTransaction& transaction);

  void OnRepeat(ServerTransaction& transaction, const Request& request);
  // False if the ACK is for a 2xx, and so not the transaction's.
  [[nodiscard]] bool OnAck(ServerTransaction& transaction);
  void OnTimer(ServerTransaction& transaction);

 private:
  [[nodiscard]] const SideTimers& TimersOf(const ServerTransaction& transaction) const;
  [[nodiscard]] static Blob* WhereToKeep(ServerTransaction& transaction, uint16_t status);
  void Redirect(ServerTransaction& transaction, const Flow& flow);
  void Advance(ServerTransaction& transaction, uint16_t status);
  void Linger(ServerTransaction& transaction, Duration duration);

  Context& context_;
  TransactionTable& table_;
  Outbox& outbox_;
  Reach& reach_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_SERVER_SIDE_H_
