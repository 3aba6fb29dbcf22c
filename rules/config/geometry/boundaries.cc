#include "rules/config/geometry/boundaries.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "rules/config/geometry/boost.h"

namespace bluelight {
namespace {

constexpr size_t kEdgesPerRun = 16;

// Consecutive edges of one ring, and the box around them with the tolerance added.
struct Run {
  float west;
  float east;
  float south;
  float north;
};

struct RunStart {
  const Vertex* first;
  uint32_t edges;
};

struct IndexedPolygon {
  uint32_t boundary;
  double area;
  size_t first_run;
  size_t end_run;
};

using Winding = bg::strategy::within::cartesian_winding<>;

float Outward(double degrees, double direction) {
  return std::nextafter(static_cast<float>(degrees + (direction * BoundaryIndex::kTolerance)),
                        static_cast<float>(direction * 1000));
}

}  // namespace

struct BoundaryIndex::Tree {
  using Entry = std::pair<Box, uint32_t>;

  // Cuts a ring into runs. Returns the box around all of them.
  Box AddRuns(const Ring& ring) {
    Box whole = bg::make_inverse<Box>();
    for (size_t at = 0; at + 1 < ring.size(); at += kEdgesPerRun) {
      const size_t edges = std::min(kEdgesPerRun, ring.size() - 1 - at);
      Box box = bg::make_inverse<Box>();
      for (const Vertex& vertex : std::span(ring).subspan(at, edges + 1)) bg::expand(box, vertex);
      const Run& run =
          runs.emplace_back(Run{Outward(box.min_corner().x, -1), Outward(box.max_corner().x, 1),
                                Outward(box.min_corner().y, -1), Outward(box.max_corner().y, 1)});
      starts.push_back({&ring[at], static_cast<uint32_t>(edges)});
      bg::expand(whole, Box({run.west, run.south}, {run.east, run.north}));
    }
    return whole;
  }

  // The winding rule counts the edges that cross the point's meridian. Holes run the other way
  // round, so all rings can share one count.
  [[nodiscard]] std::optional<Hit> Test(const IndexedPolygon& polygon, const Vertex& point) const {
    Winding::state_type winding;
    bool near = false;
    for (size_t index = polygon.first_run; index < polygon.end_run; ++index) {
      const Run& run = runs[index];
      if (point.x < run.west || point.x > run.east) continue;
      const bool close = point.y >= run.south && point.y <= run.north;
      for (const Vertex* from = starts[index].first;
           from != starts[index].first + starts[index].edges; ++from) {
        if (!Winding::apply(point, from[0], from[1], winding))
          return Hit{polygon.boundary, true, polygon.area};
        near = near || (close && bg::comparable_distance(
                                     point, bg::model::referring_segment<const Vertex>(
                                                from[0], from[1])) <= kTolerance * kTolerance);
      }
    }
    const bool inside = Winding::result(winding) >= 0;
    if (!inside && !near) return std::nullopt;
    return Hit{polygon.boundary, inside, polygon.area};
  }

  std::vector<Run> runs;
  std::vector<RunStart> starts;
  std::vector<IndexedPolygon> polygons;
  bg::index::rtree<Entry, bg::index::rstar<16>> boxes;
};

BoundaryIndex::BoundaryIndex() = default;
BoundaryIndex::~BoundaryIndex() = default;

// Files do not keep to RFC 7946's rule on which way a ring runs.
void BoundaryIndex::Add(Outline outline) {
  for (Polygon& polygon : outline) {
    for (Ring& ring : polygon) {
      if ((AreaOf(ring) < 0) == (&ring == polygon.data())) std::ranges::reverse(ring);
    }
  }
  outlines_.push_back(std::move(outline));
}

void BoundaryIndex::Build() {
  if (outlines_.empty()) return;
  tree_ = std::make_unique<Tree>();
  std::vector<Tree::Entry> entries;
  for (size_t boundary = 0; boundary < outlines_.size(); ++boundary) {
    double area = 0;
    for (const Ring& ring : std::views::join(outlines_[boundary])) area += AreaOf(ring);
    for (const Polygon& polygon : outlines_[boundary]) {
      const size_t first_run = tree_->runs.size();
      entries.emplace_back(tree_->AddRuns(polygon.front()), tree_->polygons.size());
      for (const Ring& hole : std::span(polygon).subspan(1)) tree_->AddRuns(hole);
      tree_->polygons.push_back(
          {static_cast<uint32_t>(boundary), area, first_run, tree_->runs.size()});
    }
  }
  tree_->boxes = decltype(tree_->boxes)(entries);
  const Box bounds = {
      {tree_->boxes.bounds().min_corner().get<0>(), tree_->boxes.bounds().min_corner().get<1>()},
      {tree_->boxes.bounds().max_corner().get<0>(), tree_->boxes.bounds().max_corner().get<1>()}};
  extent_ = {bounds.min_corner(), bounds.max_corner()};
}

void BoundaryIndex::Find(const Position& position, Hits& hits) const {
  hits.clear();
  if (!tree_) return;
  const Vertex point = {position.longitude, position.latitude};
  const auto test = [&](const Tree::Entry& entry) {
    const std::optional<Hit> hit = tree_->Test(tree_->polygons[entry.second], point);
    if (hit && hits.size() < hits.capacity()) hits.push_back(*hit);
  };
  tree_->boxes.query(bg::index::intersects(point), boost::make_function_output_iterator(test));
  std::ranges::sort(hits, {},
                    [](const Hit& hit) { return std::tuple(!hit.inside, hit.area, hit.boundary); });
}

}  // namespace bluelight
