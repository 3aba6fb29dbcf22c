// Sends an initial request to the next server of its plan (RFC 3261 16.6; RFC 3263 4.3).

#ifndef BLUELIGHT_RULES_PROXY_ATTEMPTS_H_
#define BLUELIGHT_RULES_PROXY_ATTEMPTS_H_

#include "rules/proxy/path_guard.h"

namespace bluelight {

class Attempts {
 public:
  enum class Outcome : uint8_t {
    kSent,
    kAwaitsName,  // A target's name is being looked up.
    kNoServer,    // All servers have been tried.
    kTooLarge,    // The request is too large for each server that was left.
  };

  Attempts(TransactionLayer& layer, CallTable& calls, const Roles& roles, PathGuard& guard)
      : context_(layer.context), layer_(layer), calls_(calls), roles_(roles), guard_(guard) {}

  // Sends the request to the best server that has not been tried. Dead servers come last.
  [[nodiscard]] Outcome TryNext(Workspace& work, const Request& request, const Plan& plan,
                                ServerTransaction& transaction);
  // Notes how the current attempt has failed. If its server has refused something that we added, it
  // will be tried again without that.
  void OnFailure(Workspace& work, ServerTransaction& transaction, Failure failure);
  // What to add to the reason of a decision, if `TryNext` has passed over a next hop that has no
  // address.
  [[nodiscard]] std::string_view note() const { return note_; }
  void ForgetNote() { note_ = {}; }

 private:
  void NoteUnresolved();
  void CountUnresolved();
  [[nodiscard]] bool IsLeft(const ServerTransaction& transaction, uint64_t key, const Flow& server,
                            bool even_dead);
  [[nodiscard]] Outcome AwaitNames(const Request& request, const Plan& plan);
  // Returns whether a response of that status leaves something to withhold.
  [[nodiscard]] bool Withhold(ServerTransaction& transaction, uint16_t status);
  [[nodiscard]] bool FindServers(const Request& request, const Target& target,
                                 Destinations::Flows& flows);
  [[nodiscard]] Duration TimeoutFor(const Request& request, const Plan& plan, const Target& target,
                                    const ServerTransaction& transaction);
  // False if the request is too large.
  [[nodiscard]] bool Send(Workspace& work, const Request& request, const Plan& plan,
                          const Target& target, const Flow& next, ServerTransaction& transaction);
  // Its views last until the workspace's writer is used again.
  [[nodiscard]] Decision Describe(Workspace& work, const Request& request, const Plan& plan,
                                  const Target& target, bool is_failover);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
  const Roles& roles_;
  PathGuard& guard_;
  // During `TryNext`: the first host that it has passed over for want of an address.
  std::string_view unresolved_;
  std::array<char, kLongestHostName + 64> note_storage_{};
  std::string_view note_;
  ServiceRoom service_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_ATTEMPTS_H_
