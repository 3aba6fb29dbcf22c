// What a transaction records of the attempts to deliver its request.

#ifndef BLUELIGHT_RULES_TRANSACTION_ATTEMPT_H_
#define BLUELIGHT_RULES_TRANSACTION_ATTEMPT_H_

#include <cstdint>

namespace bluelight {

// What shows that a server has taken a request on.
enum class SignOfLife : uint8_t {
  kAnyResponse,
  kTryingThenRinging,  // 100 Trying counts, but only for a while.
  kRinging,            // Any response but 100 Trying.
  kFinalResponse,
};

// What a role adds to a request although the request can do without it.
struct Additions {
  // What a response of that status may be a refusal of (RFC 3261 21.4, 21.5.7; RFC 6442 4.3).
  [[nodiscard]] static constexpr Additions RefusedBy(uint16_t status) {
    return {.body = status == 413 || status == 415 || status == 424 || status == 513,
            .location = status == 424 || status == 513,
            .headers = status == 513};
  }
  [[nodiscard]] static constexpr Additions All() { return {true, true, true}; }

  [[nodiscard]] constexpr Additions Without(Additions other) const {
    return {body && !other.body, location && !other.location, headers && !other.headers};
  }
  bool operator==(const Additions&) const = default;

  bool body : 1 = false;
  bool location : 1 = false;
  bool headers : 1 = false;
};

// The server transaction that has sent a request to an EATF.
struct FirstPass {
  uint64_t transaction = 0;  // Its key, or 0 if there is none.
  uint8_t worker = 0;
};

// What the current targets are for. If all targets of `kDetour` or `kRedirect` fail, that counts as
// a lookup with an empty result, and the role is asked for new targets.
enum class Stage : uint8_t {
  kDetour,    // An EATF, which anchors the call and sends it back to us. A dead one is skipped.
  kRedirect,  // An LRF: its 3xx is the result of the role's lookup.
  kDelivery,
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_ATTEMPT_H_
