// The parts of the transaction layer (RFC 3261 17 and 18), put together.

#ifndef BLUELIGHT_RULES_TRANSACTION_TRANSACTION_LAYER_H_
#define BLUELIGHT_RULES_TRANSACTION_TRANSACTION_LAYER_H_

#include "rules/transaction/agent.h"
#include "rules/transaction/server_side.h"

namespace bluelight {

struct TransactionLayer {
  explicit TransactionLayer(Context& its_context) : context(its_context) {}

  Context& context;
  Destinations destinations{context};
  TransactionTable table{context};
  Outbox outbox{context, table.bytes, destinations};
  Reach reach{context};
  ServerSide server{context, table, outbox, reach};
  ClientSide client{context, table, outbox, reach};
  Forwarder forwarder{context};
  Agent agent{context, destinations, table, client, forwarder};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_TRANSACTION_LAYER_H_
