// A role's target set for an initial request (RFC 3261 16.5).

#ifndef BLUELIGHT_RULES_PROXY_PLAN_H_
#define BLUELIGHT_RULES_PROXY_PLAN_H_

#include <boost/container/static_vector.hpp>
#include <optional>

#include "rules/core/token.h"
#include "rules/proxy/lookups.h"
#include "rules/sip/next_hop.h"
#include "rules/transaction/attempt.h"
#include "rules/transaction/role_data.h"

namespace bluelight {

struct Target {
  [[nodiscard]] static Target At(const NextHop& hop, Duration timeout) {
    return {
        .uri = hop.uri, .route = hop.route, .destination = hop.destination(), .timeout = timeout};
  }

  std::string_view uri;    // Names the target in reports.
  std::string_view route;  // For the role: the Route value that leads there.
  Destination destination;
  std::optional<Flow> flow;  // For a handset: used instead of `destination`.
  // How long to wait for `sign_of_life` before the next server is tried. Zero leaves it to timers B
  // and F.
  Duration timeout{};
  SignOfLife sign_of_life = SignOfLife::kAnyResponse;
  Duration timeout_after_trying{};  // For `kTryingThenRinging`.
  bool last_resort = false;         // No timeout applies if no live server is left after it.
  uint8_t flags = 0;                // `CallTraits` flags, added to the plan's.
  std::optional<std::string_view> request_uri;  // For the role: a new Request-URI.
  // For the role: the headers that a redirect server has embedded in its Contact, still escaped.
  std::string_view embedded_headers;
};

// Where an initial request may go. It is made afresh from the original for each attempt, and its
// views last until the role makes another.
struct Plan {
  static constexpr size_t kMaxTargets = 16;

  explicit Plan(Writer room_for_texts) : room(room_for_texts) {}

  Lookups lookups;
  uint64_t serial = 0;  // Given to the role: unique in this engine, and the same for each attempt.
  // Given to the role, and false only for a host that sends the request itself.
  bool may_ask_redirect_server = true;
  bool needs_listener = true;  // A target can be reached only from one of the role's listeners.
  uint64_t registration = 0;   // The key of the handset's registration, or 0.

  boost::container::static_vector<Target, kMaxTargets> targets;  // Best first.
  Stage stage = Stage::kDelivery;
  CallTraits traits;
  RoleData role_data;
  FirstPass first_pass;        // Of a request that is back from an EATF.
  bool has_additions = false;  // `Role::AddOptional` is to be called.
  bool keeps_history = false;  // It is to be told of the earlier attempts.

  // What the role has found out for its own edits.
  std::optional<std::string_view> identities;  // A registered caller's, as in P-Associated-URI.
  std::string_view geolocation;          // The Geolocation value that chose the targets, if any.
  const Message* redirection = nullptr;  // The 3xx that named the targets, if any.

  Writer room;  // For the texts that the role makes for this plan.

  // Reported to the host in the `Decision` fields of the same names.
  std::string_view located_by;
  std::string_view passed_over;
  std::optional<std::array<double, 2>> position;
  std::string_view reason;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_PLAN_H_
