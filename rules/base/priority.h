// The two classes of work. Every queue, pool and timer wheel keeps them apart.

#ifndef BLUELIGHT_RULES_BASE_PRIORITY_H_
#define BLUELIGHT_RULES_BASE_PRIORITY_H_

#include <cstdint>

namespace bluelight {

enum class Priority : uint8_t { kOrdinary, kEmergency };

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_PRIORITY_H_
