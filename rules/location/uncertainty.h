// How far from its point a caller may be (RFC 7459).

#ifndef BLUELIGHT_RULES_LOCATION_UNCERTAINTY_H_
#define BLUELIGHT_RULES_LOCATION_UNCERTAINTY_H_

#include <cstdint>

namespace bluelight {

struct Uncertainty {
  // The radius that holds the caller with that probability, which is between 0 and 1.
  [[nodiscard]] double RadiusAt(double wanted) const;

  enum class Distribution : uint8_t { kUnknown, kNormal, kRectangular };

  double radius = 0;         // In metres, on the ground. 0 if the shape is a point.
  double confidence = 0.95;  // The default of RFC 5491 5.2.
  Distribution distribution = Distribution::kUnknown;
  uint8_t dimensions = 2;  // Of the shape that the confidence is stated for.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_UNCERTAINTY_H_
