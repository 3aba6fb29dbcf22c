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

  std::string_view uri;    // To report it by.
  std::string_view route;  // For the role: the Route value that leads there.
  Destination destination;
  std::optional<Flow> flow;  // Instead of the destination, for a handset.
  // How long a server may be silent before the next is tried. Zero leaves it to timers B and F.
  Duration timeout{};
  SignOfLife sign_of_life = SignOfLife::kAnyResponse;
  Duration timeout_after_trying{};  // For `kTryingThenRinging`.
  bool last_resort = false;         // With no live server after it, it gets all the time there is.
  uint8_t flags = 0;                // Added to the plan's traits.
  std::optional<std::string_view> request_uri;  // For the role: one to replace the received one.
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
  uint64_t registration = 0;  // The key of the handset's, if it has one.

  boost::container::static_vector<Target, kMaxTargets> targets;  // Best first.
  Stage stage = Stage::kDelivery;
  CallTraits traits;
  RoleData role_data;

  // What the role has found out for its own edits.
  std::optional<std::string_view> identities;  // A registered caller's, as in P-Associated-URI.
  std::string_view geolocation;                // The value that has decided the targets, if any.
  const Message* redirection = nullptr;        // The 3xx that has named them, if any.

  Writer room;  // For the texts that the role makes for this plan.

  // As in `Decision`.
  std::string_view located_by;
  std::optional<std::array<double, 2>> position;
  std::string_view reason;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_PLAN_H_
