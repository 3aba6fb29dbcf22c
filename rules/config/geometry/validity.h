// The checks on boundaries that are too slow for every start.

#ifndef BLUELIGHT_RULES_CONFIG_GEOMETRY_VALIDITY_H_
#define BLUELIGHT_RULES_CONFIG_GEOMETRY_VALIDITY_H_

#include <functional>
#include <string_view>

#include "rules/config/geometry/polygon.h"

namespace bluelight {

struct BoundaryWarning {
  enum class Kind : uint8_t { kInvalid, kOverlap, kIncomparable, kSwapped };

  Kind kind;
  size_t boundary;
  std::string_view detail;  // Why the boundary is invalid.
  size_t other = 0;         // If two boundaries are concerned: the earlier one.
  Vertex near{};            // On the edge of an overlap.
};

// `compete` says whether two boundaries should not overlap.
[[nodiscard]] std::vector<BoundaryWarning> FindBoundaryWarnings(
    const std::vector<Outline>& outlines, const std::function<bool(size_t, size_t)>& compete);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_GEOMETRY_VALIDITY_H_
