// Finds the service areas that hold a position: an R-tree over their polygons, and then Boost's
// winding rule over the few edges that can matter.

#ifndef BLUELIGHT_RULES_CONFIG_GEOMETRY_BOUNDARIES_H_
#define BLUELIGHT_RULES_CONFIG_GEOMETRY_BOUNDARIES_H_

#include <boost/container/static_vector.hpp>
#include <memory>

#include "rules/config/geometry/place.h"
#include "rules/config/geometry/polygon.h"

namespace bluelight {

class BoundaryIndex {
 public:
  // Degrees: about 10 cm. Two neighbours that were rounded to six decimals can be this far apart,
  // and a caller on their border must not fall between them.
  static constexpr double kTolerance = 9e-7;

  struct Hit {
    uint32_t boundary;
    bool inside;  // Otherwise it is within the tolerance.
    double area;
  };
  using Hits = boost::container::static_vector<Hit, 64>;

  struct Extent {
    Vertex south_west;
    Vertex north_east;
  };

  BoundaryIndex();
  BoundaryIndex(const BoundaryIndex&) = delete;
  BoundaryIndex& operator=(const BoundaryIndex&) = delete;
  ~BoundaryIndex();

  // Boundaries are numbered from 0. After the last, call `Build`.
  void Add(Outline outline);
  void Build();

  // Lists the boundaries at a position: those that hold it before those that are only near, and
  // then the smallest first.
  void Find(const Position& position, Hits& hits) const;

  [[nodiscard]] const std::vector<Outline>& outlines() const { return outlines_; }
  [[nodiscard]] const Extent& extent() const { return extent_; }

 private:
  struct Tree;

  std::vector<Outline> outlines_;
  Extent extent_{};
  std::unique_ptr<Tree> tree_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_GEOMETRY_BOUNDARIES_H_
