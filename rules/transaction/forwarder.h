// The edits that a proxy makes to any request it sends on (RFC 3261 16.6).

#ifndef BLUELIGHT_RULES_TRANSACTION_FORWARDER_H_
#define BLUELIGHT_RULES_TRANSACTION_FORWARDER_H_

#include "parser/editor.h"
#include "rules/base/scratch.h"
#include "rules/transaction/request.h"

namespace bluelight {

class Forwarder {
 public:
  explicit Forwarder(Context& context) : context_(context) {}

  // Step 4. `dialog` is the call's token, and `call` the keyed hash of its Call-ID. `seal` is a URI
  // parameter (proxy/route_seal.h) for the entry on the next hop's side. `backwards` is for a
  // request from the callee to the caller.
  void AddRecordRoute(Editor& editor, const RoutingToken& dialog, uint64_t call,
                      std::string_view seal, bool backwards = false) const;
  // Steps 3, 8 and 9: Max-Forwards, our Via with the token `branch`, and Content-Length.
  void AddHop(Editor& editor, const Request& request, const RoutingToken& branch);

  // Gives `add` the parts of our Via value.
  template <typename Add>
  void WithVia(const RoutingToken& branch, uint64_t call, Add add) const {
    add("SIP/2.0/", Verbatim{TransportName(branch.downstream.transport)}, " ",
        Verbatim{context_.config->listeners[branch.downstream.listener].HostPort(
            branch.downstream.transport)},
        ";branch=", Verbatim{kBranchCookie}, Verbatim{context_.signer.Sign(branch, call).view()});
  }

 private:
  Context& context_;
  Scratch scratch_;
};

// Given a To tag that it does not know, the PSAP could respond with 481 (RFC 3261 12.2.2).
void RemoveToTag(Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_FORWARDER_H_
