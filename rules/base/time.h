// Time, as the host passes it in.

#ifndef BLUELIGHT_RULES_BASE_TIME_H_
#define BLUELIGHT_RULES_BASE_TIME_H_

#include <chrono>

namespace bluelight {

using Duration = std::chrono::nanoseconds;
// Since any fixed moment. It must never go back.
using Time = std::chrono::nanoseconds;

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_TIME_H_
