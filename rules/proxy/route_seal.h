// Keeps a handset from choosing where its messages go when we have no record to check them by
// (TS 24.229 5.2.6.3.5, 5.2.6.4.4).
//
// Our Record-Route entry on the handset's side has a `seal` parameter with two MACs: of the route
// set beyond us, and of the remote target. The handset brings it back in each request of the
// dialog.

#ifndef BLUELIGHT_RULES_PROXY_ROUTE_SEAL_H_
#define BLUELIGHT_RULES_PROXY_ROUTE_SEAL_H_

#include <array>

#include "rules/base/scratch.h"
#include "rules/core/token.h"
#include "rules/transaction/route_set.h"

namespace bluelight {

class RouteSeal {
 public:
  struct Verdict {
    bool routes_hold = false;
    bool target_holds = false;
  };

  explicit RouteSeal(const Signer& signer) : signer_(signer) {}

  // The seal, with its semicolon, for the route set and remote target that lead back to the sender
  // of a request that begins a dialog. It lasts until the next is made. `call` is the call's key.
  [[nodiscard]] std::string_view MakeFor(uint64_t call, const Message& request);
  // Adds to a response that begins a dialog the seal for the route to that response's sender.
  void AddTo(Editor& response, uint64_t call);

  // `parameters` are those of our entry, as the handset has brought it.
  [[nodiscard]] Verdict Check(std::string_view parameters, uint64_t call, const DialogRoute& route);

 private:
  [[nodiscard]] std::string_view Make(uint64_t call, std::string_view spelt_routes,
                                      const Message& message);
  [[nodiscard]] std::string_view SpellRoutes(uint64_t call, std::string_view routes);
  [[nodiscard]] std::string_view SpellTarget(uint64_t call, std::string_view target);

  const Signer& signer_;
  std::array<char, 40> parameter_{};
  Scratch routes_;
  Scratch spelling_;
};

// A keyed hash of the Vias that a response is routed by: all after the first `skipped`. Never 0.
[[nodiscard]] uint32_t DigestOfVias(const Signer& signer, const Message& message, size_t skipped);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_ROUTE_SEAL_H_
