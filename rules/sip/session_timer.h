// Session timers at a proxy (RFC 4028 8). An interval that is too short is never refused with 422:
// that would cost an emergency call a round trip.

#ifndef BLUELIGHT_RULES_SIP_SESSION_TIMER_H_
#define BLUELIGHT_RULES_SIP_SESSION_TIMER_H_

#include <optional>

#include "parser/editor.h"
#include "rules/base/time.h"

namespace bluelight {

// The session timer that a request was forwarded with, to be remembered until its 2xx.
struct SessionOffer {
  uint32_t seconds = 0;  // 0 if we keep no timer.
  bool sender_can_refresh = false;
};

// Sets Session-Expires in an INVITE or an UPDATE. `wanted` is in seconds.
[[nodiscard]] SessionOffer AskForSessionTimer(Editor& editor, uint32_t wanted);
// Completes the 2xx to that request. Returns how long the session lasts, or nothing if neither side
// will refresh it.
[[nodiscard]] std::optional<Duration> SettleSessionTimer(Editor& editor, const SessionOffer& offer);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_SESSION_TIMER_H_
