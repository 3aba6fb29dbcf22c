#include "rules/config/geometry/validity.h"

#include "rules/config/geometry/boost.h"

namespace bluelight {
namespace {

using Area = bg::model::multi_polygon<bg::model::polygon<Vertex, /*ClockWise=*/false>>;

// Square degrees: about 100 square metres. Less than this is a sliver left by rounding.
constexpr double kLeastOverlap = 1e-8;
// Degrees: a boundary this far from all others stands alone.
constexpr double kFar = 3;

Area AreaFrom(const Outline& outline) {
  Area area;
  for (const Polygon& polygon : outline) {
    auto& added = area.emplace_back();
    added.outer().assign(polygon.front().begin(), polygon.front().end());
    for (const Ring& hole : std::span(polygon).subspan(1))
      added.inners().emplace_back(hole.begin(), hole.end());
  }
  return area;
}

// Empty if the area is valid. Polygons that share an edge are harmless, so each is judged alone.
std::string_view ErrorIn(const Area& area) {
  for (const auto& polygon : area) {
    bg::validity_failure_type failure = bg::no_failure;
    if (bg::is_valid(polygon, failure)) continue;
    if (failure == bg::failure_interior_rings_outside) return "a hole lies outside its polygon";
    if (failure == bg::failure_nested_interior_rings) return "a hole lies inside another";
    if (failure == bg::failure_disconnected_interior) return "its holes cut it in two";
    if (failure == bg::failure_spikes) return "a ring doubles back on itself";
    return "a ring crosses itself or another, or encloses nothing";
  }
  return {};
}

class Checker {
 public:
  Checker(const std::vector<Outline>& outlines, const std::function<bool(size_t, size_t)>& compete)
      : outlines_(outlines), compete_(compete) {}

  std::vector<BoundaryWarning> Run() {
    std::vector<Entry> entries;
    for (size_t id = 0; id < outlines_.size(); ++id) {
      const Area area = AreaOfBoundary(id);
      const std::string_view error = ErrorIn(area);
      if (!error.empty()) warnings_.push_back({Kind::kInvalid, id, error});
      valid_.push_back(error.empty());
      entries.emplace_back(bg::return_envelope<Box>(area), id);
    }
    boxes_ = decltype(boxes_)(entries);
    for (const auto& [box, id] : entries) {
      FindOverlaps(box, id);
      FindSwap(box, id);
    }
    return warnings_;
  }

 private:
  using Entry = std::pair<Box, size_t>;
  using Kind = BoundaryWarning::Kind;

  [[nodiscard]] Area AreaOfBoundary(size_t id) const { return AreaFrom(outlines_[id]); }

  [[nodiscard]] std::vector<size_t> OthersIn(const Box& box, size_t id) const {
    std::vector<size_t> others;
    boxes_.query(bg::index::intersects(box),
                 boost::make_function_output_iterator([&](const Entry& entry) {
                   if (entry.second != id) others.push_back(entry.second);
                 }));
    std::ranges::sort(others);
    return others;
  }

  void FindOverlaps(const Box& box, size_t id) {
    const Area area = AreaOfBoundary(id);
    for (const size_t other : OthersIn(box, id)) {
      if (other > id || !valid_[id] || !valid_[other] || !compete_(id, other)) continue;
      Area common;
      try {
        bg::intersection(area, AreaOfBoundary(other), common);
      } catch (const bg::exception&) {
        warnings_.push_back({Kind::kIncomparable, id, {}, other});
      }
      if (bg::area(common) >= kLeastOverlap)
        warnings_.push_back({Kind::kOverlap, id, {}, other, common.front().outer().front()});
    }
  }

  void FindSwap(const Box& box, size_t id) {
    const Vertex low = {box.min_corner().x - kFar, box.min_corner().y - kFar};
    const Vertex high = {box.max_corner().x + kFar, box.max_corner().y + kFar};
    if (OthersIn(Box(low, high), id).empty() &&
        !OthersIn(Box({low.y, low.x}, {high.y, high.x}), id).empty()) {
      warnings_.push_back({Kind::kSwapped, id});
    }
  }

  const std::vector<Outline>& outlines_;
  const std::function<bool(size_t, size_t)>& compete_;
  std::vector<BoundaryWarning> warnings_;
  std::vector<bool> valid_;
  bg::index::rtree<Entry, bg::index::rstar<16>> boxes_;
};

}  // namespace

std::vector<BoundaryWarning> FindBoundaryWarnings(
    const std::vector<Outline>& outlines, const std::function<bool(size_t, size_t)>& compete) {
  return Checker(outlines, compete).Run();
}

}  // namespace bluelight
