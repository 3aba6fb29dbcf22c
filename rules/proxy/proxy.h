// The transaction-stateful proxy that every role runs on (RFC 3261 16). This class only takes
// events in and puts the parts together. In the order of a call, they are:
//
//   Dispatch          checks a message, finds its transaction, and makes room in the tables
//   Admission         decides on a new request: the role's plan, a dialog, or a response
//   TargetSearch      runs the role's plans and lookups, until `Attempts` has sent the request
//   Failover          what follows an attempt that fails or times out
//   ResponseContext   which response goes upstream, for `ResponseRelay` to pass on
//   DialogTracker     what requests and responses do to the call's record
//   DialogRouter      later requests, by the dialog that `DialogMatcher` has found
//   Release           calls that we end ourselves

#ifndef BLUELIGHT_RULES_PROXY_PROXY_H_
#define BLUELIGHT_RULES_PROXY_PROXY_H_

#include "rules/proxy/dispatch.h"

namespace bluelight {

class Proxy {
 public:
  explicit Proxy(TransactionLayer& layer);

  void Attach(RoleKind kind, Role& role) { roles_.Attach(kind, role); }

  // The events. The functions of `Engine` that call these describe them.
  void Receive(const Message& message, const Triage& triage, const Flow& source);
  void Shed(const Message& message, const Triage& triage, const Flow& source);
  void OnUndeliverable(const Message& message, const Flow& flow, Priority sent_as);
  void OnFetched(uint64_t id, std::string_view body);
  void OnPost(std::string_view bytes) { failover_.detours().OnPost(bytes); }
  size_t ReleaseCalls(RoleKind role, std::string_view call_id) {
    return release_.ReleaseCalls(work_, role, call_id);
  }
  bool ReleaseCall(uint64_t key) { return release_.ReleaseCall(work_, key); }
  void RunTimers(Priority priority, size_t budget);
  [[nodiscard]] Time NextDeadline() const;

  [[nodiscard]] CallTable& calls() { return calls_; }
  [[nodiscard]] Prober& prober() { return prober_; }

 private:
  // Makes room, and gives `deal` the client transaction of that key, or null if it is gone. If
  // `deal` returns a silent server, the prober is told afterwards, since a probe makes its own
  // room.
  template <typename Deal>
  void WithClient(uint64_t key, Priority priority, Deal deal);

  Context& context_;
  TransactionLayer& layer_;
  Roles roles_;
  CallTable calls_;
  Prober prober_{context_, layer_.table, layer_.destinations, layer_.client, layer_.agent};
  Workspace work_{context_, layer_.table.bytes};

  // Each of these parts uses only those above it.
  DialogMatcher matcher_{layer_, calls_};
  DialogTracker tracker_{layer_, calls_};
  PathGuard guard_{layer_};
  Responder responder_{layer_, calls_, tracker_};
  DialogRouter router_{layer_, calls_, roles_, matcher_, tracker_, guard_, responder_};
  Release release_{layer_, calls_, roles_, tracker_, responder_};
  Failover failover_{layer_, calls_, roles_, guard_, responder_, router_};
  ResponseRelay relay_{layer_, calls_, roles_, tracker_, guard_, responder_};
  ResponseContext responses_{layer_,   calls_, roles_,    prober_,
                             tracker_, relay_, failover_, release_};
  Dispatch dispatch_{layer_,     calls_,  roles_,    matcher_,  tracker_,
                     responder_, router_, failover_, responses_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_PROXY_H_
