// Makes our outlines known to Boost.Geometry. It is slow to compile, so few files include it.

#ifndef BLUELIGHT_RULES_CONFIG_GEOMETRY_BOOST_H_
#define BLUELIGHT_RULES_CONFIG_GEOMETRY_BOOST_H_

// Boost.Geometry 1.74 itself includes a header that Boost has deprecated.
#define BOOST_ALLOW_DEPRECATED_HEADERS

#include <boost/geometry.hpp>
#include <boost/geometry/geometries/register/point.hpp>
#include <boost/iterator/function_output_iterator.hpp>

#include "rules/config/geometry/polygon.h"

BOOST_GEOMETRY_REGISTER_POINT_2D(bluelight::Vertex, double, boost::geometry::cs::cartesian, x, y)

namespace bluelight {

namespace bg = boost::geometry;

using Box = bg::model::box<Vertex>;

// In square degrees. It is positive if the ring runs anticlockwise.
[[nodiscard]] inline double AreaOf(const Ring& ring) {
  using Shoelace = bg::strategy::area::cartesian<>;
  Shoelace::state<Vertex> sum;
  for (size_t i = 0; i + 1 < ring.size(); ++i) Shoelace::apply(ring[i + 1], ring[i], sum);
  return Shoelace::result(sum);
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_GEOMETRY_BOOST_H_
