// What an engine tells its host of requests, calls, registrations and next hops.

#ifndef BLUELIGHT_RULES_CORE_REPORTS_H_
#define BLUELIGHT_RULES_CORE_REPORTS_H_

#include <array>
#include <optional>
#include <string_view>

#include "parser/message.h"
#include "rules/base/endpoint.h"
#include "rules/base/priority.h"
#include "rules/base/role_kind.h"
#include "rules/base/time.h"

namespace bluelight {

// What a role did with an initial request. The views last until the callback returns.
struct Decision {
  RoleKind role{};
  Priority priority = Priority::kOrdinary;
  const Message* request = nullptr;
  std::string_view service;     // Such as "sos.fire". Empty for an ordinary request.
  std::string_view next_hop;    // The URI it was sent to. Empty if it was not forwarded.
  std::string_view located_by;  // At the E-CSCF and the LRF, such as "access" or "default".
  uint16_t status = 0;          // Of our own response. 0 if the request was forwarded or dropped.
  std::string_view reason;
  uint64_t transaction = 0;
  bool to_psap = false;
  std::string_view charging;  // A P-Charging-Vector value, for a host that watches calls.
  // Latitude and longitude, if a position chose the PSAP.
  std::optional<std::array<double, 2>> position;
  // Why better sources of location were not used, such as "vague_position fetch_failure".
  std::string_view passed_over;
};

enum class CallState : uint8_t {
  kTrying,
  kEarly,
  kAnswered,
  // The states from here on say how a call has ended.
  kFailed,
  kCancelled,
  kCallerHungUp,
  kCalleeHungUp,
  kReleased,
  kExpired,    // Its session timer or `timers.idle_call` ran out. The call may still be going on.
  kForgotten,  // Its record was evicted. The call itself goes on.
};

// A call that a role is carrying. The views last until the visitor returns.
struct CallInfo {
  struct Party {
    std::string_view identity;  // The From or To value, with its tag.
    std::string_view contact;
    std::string_view route_set;
    uint32_t cseq = 0;  // Of the last request it sent.
  };

  RoleKind role{};
  Priority priority = Priority::kOrdinary;
  CallState state = CallState::kTrying;
  uint64_t key = 0;
  uint64_t transaction = 0;  // The same as in the call's `Decision`.
  std::string_view service;  // The nearest configured service. Empty unless it is a call for help.
  bool is_private = false;   // The caller is hidden from the callee.
  std::string_view call_id;
  std::string_view charging;  // A P-Charging-Vector value, with the IOIs that responses brought.
  Party caller;
  Party callee;  // Empty until it has responded.
};

// A handset's binding at the P-CSCF. The views last until the visitor returns.
struct RegistrationInfo {
  bool emergency = false;
  Flow flow;
  Time expires{};
  std::string_view contact;
  std::string_view identities;  // A P-Associated-URI value. The first is the default.
  std::string_view service_route;
  std::string_view charging_addresses;
  std::string_view term_ioi;
  std::string_view public_gruu;
  std::string_view temporary_gruu;
};

// What the LRF keeps of a call. The views last until the callback returns.
struct ReferenceInfo {
  std::string_view number;  // A URI. Empty if the call has none.
  std::string_view call_id;
  std::string_view secret;      // The last part of its location's URL.
  std::string_view location;    // A PIDF-LO `presence` element. Empty if none is known.
  std::optional<Time> expires;  // Nothing once the reference has ended.
};

// A server that is probed, or has failed a request.
struct NextHopInfo {
  RoleKind role{};
  Flow flow;
  bool up = true;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_REPORTS_H_
