// The requests that we make as a user agent (RFC 3261 8.1, 12.2.1). Their responses end with us.

#ifndef BLUELIGHT_RULES_TRANSACTION_AGENT_H_
#define BLUELIGHT_RULES_TRANSACTION_AGENT_H_

#include "rules/transaction/client_side.h"
#include "rules/transaction/forwarder.h"
#include "rules/transaction/route_set.h"

namespace bluelight {

struct OwnRequest {
  Method method;
  DialogRoute route;
  std::string_view from;  // This and `to` include their tags.
  std::string_view to;
  std::string_view call_id;
  uint32_t cseq;
  std::string_view headers;  // Whole lines.
  std::string_view body;
  std::string_view via_parameters;
};

class Agent {
 public:
  Agent(Context& context, Destinations& destinations, TransactionTable& table, ClientSide& client,
        Forwarder& forwarder)
      : context_(context),
        destinations_(destinations),
        table_(table),
        client_(client),
        forwarder_(forwarder) {}

  // Sends a request with emergency priority, and retransmits it until it has a response. The role
  // of `flow` is given the final response with `id`. This may evict transactions, so call it only
  // from a timer, where none is held.
  void Send(const OwnRequest& request, const Flow& flow, uint64_t id);

  // The two halves of `Send`, for the proxy. The text lasts until the next `Write`.
  [[nodiscard]] Writer Write(const OwnRequest& request, const RoutingToken& branch);
  [[nodiscard]] RoutingToken TokenFor(const Flow& flow, uint64_t id, uint32_t cseq) const;

  // A Contact value by which requests in our own dialog find this worker, with `id` in their token.
  void WriteContact(Writer& out, const Flow& flow, uint64_t call_id_hash, uint64_t id) const;

  // Where a route leads. `known` is the flow that its dialog was set up over.
  [[nodiscard]] Flow FlowAlong(const DialogRoute& route, const Flow& known, Priority priority);

 private:
  Context& context_;
  Destinations& destinations_;
  TransactionTable& table_;

  ClientSide& client_;
  Forwarder& forwarder_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_AGENT_H_
