// A small map of a position over the PSAPs' boundaries, as SVG.

#ifndef BLUELIGHT_TOOLS_PAGE_MAP_H_
#define BLUELIGHT_TOOLS_PAGE_MAP_H_

#include <string>
#include <vector>

#include "rules/config/config.h"

namespace bluelight {

class BoundaryMap {
 public:
  // Without a table, the map has only the position.
  explicit BoundaryMap(const RoutingTable* table);

  [[nodiscard]] std::string Figure(const Position& position) const;

 private:
  using Extent = BoundaryIndex::Extent;

  [[nodiscard]] Extent ViewFor(const Position& position, const BoundaryIndex::Hits& hits) const;

  const RoutingTable* table_;
  std::vector<Extent> extents_;  // Of each boundary.
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_MAP_H_
