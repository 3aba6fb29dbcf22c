#include "tools/page/map.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "tools/page/html.h"

namespace bluelight {
namespace {

constexpr double kMapWidth = 320;
constexpr double kMapHeight = 240;
constexpr size_t kMaxAreas = 200;
constexpr size_t kMaxNamedAreas = 6;
constexpr std::array kAreaColours = {"#4e79a7", "#59a14f", "#e8a33d",
                                     "#b07aa1", "#3fa7a3", "#9c755f"};

using MapExtent = BoundaryIndex::Extent;

void Widen(MapExtent& extent, const Vertex& vertex) {
  extent.south_west = {std::min(extent.south_west.x, vertex.x),
                       std::min(extent.south_west.y, vertex.y)};
  extent.north_east = {std::max(extent.north_east.x, vertex.x),
                       std::max(extent.north_east.y, vertex.y)};
}

// Degrees to pixels, true to scale at the middle of the view.
class Projection {
 public:
  explicit Projection(const MapExtent& view)
      : middle_{(view.south_west.x + view.north_east.x) / 2,
                (view.south_west.y + view.north_east.y) / 2},
        narrowing_(std::max(std::cos(middle_.y * std::numbers::pi / 180), 0.05)),
        scale_(0.6 *
               std::min(
                   kMapWidth / std::max((view.north_east.x - view.south_west.x) * narrowing_, 0.01),
                   kMapHeight / std::max(view.north_east.y - view.south_west.y, 0.01))) {}

  [[nodiscard]] Vertex operator()(const Vertex& place) const {
    return {(kMapWidth / 2) + ((place.x - middle_.x) * narrowing_ * scale_),
            (kMapHeight / 2) - ((place.y - middle_.y) * scale_)};
  }
  [[nodiscard]] bool Shows(const MapExtent& extent) const {
    const Vertex low = (*this)(extent.south_west);
    const Vertex high = (*this)(extent.north_east);
    return high.x >= 0 && low.x <= kMapWidth && low.y >= 0 && high.y <= kMapHeight;
  }
  [[nodiscard]] double kilometres_per_pixel() const { return 111.2 / scale_; }

 private:
  Vertex middle_;
  double narrowing_;
  double scale_;
};

// A vertex that is on the same pixel as the one before it, or nearly, is left out.
std::string PathOf(const Outline& outline, const Projection& project) {
  std::string path;
  for (const Polygon& polygon : outline) {
    for (const Ring& ring : polygon) {
      std::optional<Vertex> last;
      for (const Vertex& vertex : ring) {
        const Vertex at = project(vertex);
        if (last && std::hypot(at.x - last->x, at.y - last->y) < 1.5) continue;
        absl::StrAppendFormat(&path, "%c%.0f %.0f", last ? 'L' : 'M', at.x, at.y);
        last = at;
      }
      path += 'Z';
    }
  }
  return path;
}

std::string ScaleBar(const Projection& project) {
  const double kilometres =
      std::pow(10, std::floor(std::log10(100 * project.kilometres_per_pixel())));
  return absl::StrFormat(
      R"(<path class="bar" d="M10 226v4h%.0fv-4"/><text x="10" y="221">%g km</text>)",
      kilometres / project.kilometres_per_pixel(), kilometres);
}

}  // namespace

BoundaryMap::BoundaryMap(const RoutingTable* table)
    : table_(table != nullptr && !table->boundaries.empty() ? table : nullptr) {
  if (table_ == nullptr) return;
  for (const Outline& outline : table_->boundary_index.outlines()) {
    Extent& extent = extents_.emplace_back(Extent{{180, 90}, {-180, -90}});
    for (const Polygon& polygon : outline) {
      for (const Vertex& vertex : polygon.front()) Widen(extent, vertex);
    }
  }
}

// The smallest area that holds the position, or else all there are.
MapExtent BoundaryMap::ViewFor(const Position& position, const BoundaryIndex::Hits& hits) const {
  const Vertex place = {position.longitude, position.latitude};
  Extent view = table_ == nullptr ? Extent{place, place}
                : hits.empty()    ? table_->boundary_index.extent()
                                  : extents_[hits.front().boundary];
  Widen(view, place);
  return view;
}

std::string BoundaryMap::Figure(const Position& position) const {
  BoundaryIndex::Hits hits;
  if (table_ != nullptr) table_->boundary_index.Find(position, hits);
  const Projection project(ViewFor(position, hits));
  const auto holds = [&hits](size_t index) {
    return std::ranges::count(hits, index, &BoundaryIndex::Hit::boundary) != 0;
  };
  std::vector<size_t> shown;
  std::ptrdiff_t holding = 0;  // Those that hold the position come first.
  for (size_t index = 0; index < extents_.size(); ++index) {
    if (project.Shows(extents_[index]))
      shown.insert(holds(index) ? shown.begin() + holding++ : shown.end(), index);
  }
  shown.resize(std::min(shown.size(), kMaxAreas));

  std::string areas;
  std::string legend;
  for (size_t turn = 0; turn < shown.size(); ++turn) {
    const size_t index = shown[turn];
    const std::string name = Html(table_->psaps[table_->boundaries[index].psap].hop.uri);
    const char* colour = turn < kMaxNamedAreas ? kAreaColours[turn] : "#8892a0";
    areas.insert(
        0, absl::StrFormat(R"(<path class="area%s" fill="%s" d="%s"><title>%s</title></path>)",
                           holds(index) ? " holds" : "", colour,
                           PathOf(table_->boundary_index.outlines()[index], project), name));
    if (turn < kMaxNamedAreas)
      absl::StrAppendFormat(&legend, R"(<li><i style="background:%s"></i>%s%s</li>)", colour, name,
                            holds(index) ? " <b>holds it</b>" : "");
  }
  if (hits.empty())
    legend +=
        table_ != nullptr ? "<li>No boundary holds it.</li>" : "<li>No boundaries are known.</li>";
  const Vertex at = project({position.longitude, position.latitude});
  return absl::StrFormat(
      R"(<figure><svg viewBox="0 0 %g %g" role="img" aria-label="Map">%s%s<circle cx="%.0f" cy="%.0f" r="5"/></svg>)"
      R"(<figcaption><ul><li><i class="dot"></i>%.5f, %.5f</li>%s</ul></figcaption></figure>)",
      kMapWidth, kMapHeight, areas, ScaleBar(project), at.x, at.y, position.latitude,
      position.longitude, legend);
}

}  // namespace bluelight
