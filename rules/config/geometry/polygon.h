// The outline of a service area, as GeoJSON gives it: longitude first, every ring closed.

#ifndef BLUELIGHT_RULES_CONFIG_GEOMETRY_POLYGON_H_
#define BLUELIGHT_RULES_CONFIG_GEOMETRY_POLYGON_H_

#include <cstdint>
#include <span>
#include <vector>

namespace bluelight {

struct Vertex {
  bool operator==(const Vertex&) const = default;

  double x = 0;  // Longitude.
  double y = 0;
};

using Ring = std::vector<Vertex>;
using Polygon = std::vector<Ring>;  // The outer ring, and then its holes.
using Outline = std::vector<Polygon>;

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_GEOMETRY_POLYGON_H_
