// The names of lanes, priorities and call states in JSON and metrics.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_NAMES_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_NAMES_H_

#include <array>
#include <string_view>

#include "rules/base/priority.h"
#include "rules/core/reports.h"

namespace bluelight {

inline constexpr auto kLaneNames =
    std::to_array<std::string_view>({"emergency", "continuing", "new", "excess"});

[[nodiscard]] inline std::string_view ClassName(Priority priority) {
  return priority == Priority::kEmergency ? "emergency" : "ordinary";
}

[[nodiscard]] inline std::string_view StateName(CallState state) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"trying", "ringing", "answered", "failed", "cancelled", "caller_hung_up", "callee_hung_up",
       "released", "expired", "forgotten"});
  return kNames[static_cast<size_t>(state)];
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_NAMES_H_
