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

// What the current targets are for. If all targets of `kDetour` or `kRedirect` fail, that counts as
// a lookup with an empty result, and the role is asked for new targets.
enum class Stage : uint8_t {
  kDetour,    // An EATF, which anchors the call and sends it back to us. A dead one is skipped.
  kRedirect,  // An LRF: its 3xx is the result of the role's lookup.
  kDelivery,
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_ATTEMPT_H_
