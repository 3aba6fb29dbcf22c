// The real clock, which only the dataplane reads.

#ifndef BLUELIGHT_DATAPLANE_BASE_CLOCK_H_
#define BLUELIGHT_DATAPLANE_BASE_CLOCK_H_

#include <algorithm>
#include <ctime>

#include "rules/base/time.h"

namespace bluelight {

[[nodiscard]] inline Time MonotonicNow() {
  return std::chrono::steady_clock::now().time_since_epoch();
}

// As a timeout for poll and epoll: rounded up, and at most an hour.
[[nodiscard]] inline int MillisecondsUntil(Time deadline) {
  const Duration left =
      std::clamp<Duration>(deadline - MonotonicNow(), Duration(), std::chrono::hours(1));
  return static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(left).count());
}

[[nodiscard]] inline timespec ToTimespec(Duration duration) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(duration);
  return {seconds.count(), (duration - seconds).count()};
}

// What to add to the monotonic clock for the time since 1970. It varies by microseconds from call
// to call.
[[nodiscard]] inline Duration CalendarOffset() {
  return std::chrono::system_clock::now().time_since_epoch() - MonotonicNow();
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_CLOCK_H_
