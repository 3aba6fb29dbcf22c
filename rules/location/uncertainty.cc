#include "rules/location/uncertainty.h"

#include <cmath>

namespace bluelight {
namespace {

// By bisection, since the C library has only the function itself.
double InverseErf(double value) {
  double low = 0;
  double high = 6;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (std::erf(middle) < value ? low : high) = middle;
  }
  return high;
}

}  // namespace

// RFC 7459 5.4 scales only a known distribution. An unknown one is never shrunk. But it must grow,
// or a low confidence would make any position look exact, and it grows as a normal one.
double Uncertainty::RadiusAt(double wanted) const {
  if (wanted == confidence || (distribution == Distribution::kUnknown && wanted < confidence))
    return radius;
  if (distribution == Distribution::kRectangular) return radius * std::sqrt(wanted / confidence);
  return radius * InverseErf(std::sqrt(wanted)) /
         InverseErf(std::pow(confidence, 1.0 / dimensions));
}

}  // namespace bluelight
