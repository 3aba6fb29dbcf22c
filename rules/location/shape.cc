#include "rules/location/shape.h"

#include <algorithm>
#include <numbers>
#include <span>
#include <utility>

#include "rules/base/numbers.h"

namespace bluelight {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr double kEarthRadius = 6371008.8;

constexpr auto kForms = std::to_array<std::string_view>(
    {"Point", "Polygon", "Circle", "Ellipse", "ArcBand", "Sphere", "Ellipsoid", "Prism"});

// Empty if none is left.
std::string_view TakeWord(std::string_view& text, std::string_view separators) {
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(word.size());
  return word;
}

// Such as "37:46:30N" or "-122.42", as in RFC 4119. `hemispheres` has the positive one first.
std::optional<double> ParseAngle(std::string_view word, std::string_view hemispheres) {
  const size_t hemisphere = word.empty() ? word.npos : hemispheres.find(ToLower(word.back()));
  if (hemisphere != std::string_view::npos) word.remove_suffix(1);
  const double sign = hemisphere == 1 || word.starts_with('-') ? -1 : 1;
  double degrees = 0;
  for (const double unit : {1.0, 60.0, 3600.0}) {
    const std::optional<double> part = ParseReal(TakeWord(word, ":"));
    if (!part || (unit > 1 && (*part < 0 || *part > 60))) break;
    degrees += std::abs(*part) / unit;
    if (word.empty()) return sign * degrees;
  }
  return std::nullopt;
}

double Wrapped(double longitude) { return std::remainder(longitude, 360); }

// In metres, by the haversine formula.
double Distance(Position a, Position b) {
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * kRadiansPerDegree / 2), 2);
  };
  const double shrink =
      std::cos(a.latitude * kRadiansPerDegree) * std::cos(b.latitude * kRadiansPerDegree);
  const double sum =
      haversine(a.latitude - b.latitude) + (shrink * haversine(a.longitude - b.longitude));
  return 2 * kEarthRadius * std::asin(std::sqrt(std::clamp(sum, 0.0, 1.0)));
}

// RFC 5491 allows only metres. EPSG has codes for feet and kilometres too.
double MetresPer(std::string_view unit) {
  if (unit.ends_with("9002")) return 0.3048;
  return unit.ends_with("9036") ? 1000 : 1;
}

}  // namespace

// RFC 4119 has GML 3.0 and "epsg:4326". North America's NAD 83 is within two metres of WGS 84.
std::optional<Shape> Shape::Begin(const XmlName& name, XmlAttributes attributes) {
  const auto* form = std::ranges::find(kForms, name.local);
  if (form == kForms.end() || !ContainsIgnoreCase(name.space, "opengis")) return std::nullopt;
  Shape shape;
  shape.form_ = *form;
  const std::string_view system = Trim(attributes["srsName"]);
  const std::string_view code = Trim(system.substr(system.find_last_of(":/#") + 1));
  shape.dimensions_ = code == "4979" || (code.empty() && *form == "Prism") ? 3 : 2;
  shape.longitude_first_ = code == "CRS84";
  shape.broken_ =
      !system.empty() && code != "4326" && code != "4979" && code != "4269" && code != "CRS84";
  return shape;
}

void Shape::OnStart(const XmlName& name, XmlAttributes attributes) {
  in_hole_ |= name.local == "interior";
  in_radians_ = attributes["uom"].ends_with("9101");
  unit_ = MetresPer(attributes["uom"]);
  if (const std::string_view given = attributes["srsDimension"]; !given.empty())
    dimensions_ = given == "3" ? 3 : 2;
}

void Shape::OnEnd(const XmlName& name, std::string_view text) {
  const auto angle = [&]() -> std::optional<double> {
    const std::optional<double> value = ParseReal(text);
    return value && !in_radians_ ? *value * kRadiansPerDegree : value;
  };
  const auto length = [&]() -> std::optional<double> {
    const std::optional<double> value = ParseReal(text);
    return value ? *value * unit_ : value;
  };
  if (in_hole_) {
    in_hole_ = name.local != "interior";
  } else if (name.local == "pos") {
    ReadNumbers(text, 0);
  } else if (name.local == "posList") {
    ReadNumbers(text, dimensions_);
  } else if (name.local == "coordinates") {
    ReadOldCoordinates(text);
  } else if (name.local == "radius" || name.local == "semiMajorAxis" ||
             name.local == "semiMinorAxis") {
    radius_ = std::max(radius_, length().value_or(0));
  } else if (name.local == "innerRadius") {
    inner_radius_ = length();
  } else if (name.local == "outerRadius") {
    outer_radius_ = length();
  } else if (name.local == "startAngle") {
    start_angle_ = angle();
  } else if (name.local == "openingAngle") {
    opening_angle_ = angle();
  }
}

// With `dimensions` 0 the text is one position, with or without an altitude.
void Shape::ReadNumbers(std::string_view text, size_t dimensions) {
  std::array<double, 2> pair{};
  size_t count = 0;
  for (std::string_view word; !(word = TakeWord(text, " \t\r\n")).empty(); ++count) {
    const std::optional<double> number = ParseReal(word);
    const size_t axis = dimensions != 0 ? count % dimensions : count;
    broken_ |= !number;
    if (axis < 2) pair[longitude_first_ ? 1 - axis : axis] = number.value_or(0);
    if (axis == 1) AddVertex({pair[0], pair[1]});
  }
  broken_ |= dimensions != 0 ? count % dimensions != 0 : count != 2 && count != 3;
}

void Shape::ReadOldCoordinates(std::string_view text) {
  constexpr std::string_view kSeparators = " \t\r\n,";
  do {
    const std::optional<double> latitude = ParseAngle(TakeWord(text, kSeparators), "ns");
    const std::optional<double> longitude = ParseAngle(TakeWord(text, kSeparators), "ew");
    broken_ |= !latitude || !longitude || longitude_first_;
    AddVertex({latitude.value_or(0), longitude.value_or(0)});
  } while (form_ == "Polygon" && !Trim(text).empty());
}

// The shoelace formula. Measured from the first vertex, the edge that closes the ring adds nothing.
void Shape::AddVertex(Position vertex) {
  broken_ |= std::abs(vertex.latitude) > 90 || std::abs(vertex.longitude) > 180;
  if (vertices_++ == 0) first_ = vertex;
  const Position next = {vertex.latitude - first_.latitude,
                         Wrapped(vertex.longitude - first_.longitude)};
  const Position last = std::exchange(last_, next);
  const double cross = (last.longitude * next.latitude) - (next.longitude * last.latitude);
  twice_area_ += cross;
  moment_ = {moment_.latitude + (cross * (last.latitude + next.latitude)),
             moment_.longitude + (cross * (last.longitude + next.longitude))};
  sum_ = {sum_.latitude + next.latitude, sum_.longitude + next.longitude};
  if (vertices_ > 1) NoteOutermost(next);
}

void Shape::NoteOutermost(Position offset) {
  // North and east, for each point of the compass. Their lengths do not matter.
  constexpr auto kHalfOfCompass =
      std::to_array<Position>({{1, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 1}, {-1, 2}, {-1, 1}, {-2, 1}});
  const double shrink = std::cos(first_.latitude * kRadiansPerDegree);
  for (size_t at = 0; at < outermost_.size(); ++at) {
    const Position way = kHalfOfCompass[at / 2];
    const double gain = (way.latitude * (offset.latitude - outermost_[at].latitude)) +
                        (way.longitude * shrink * (offset.longitude - outermost_[at].longitude));
    if (at % 2 == 0 ? gain > 0 : gain < 0) outermost_[at] = offset;
  }
}

Position Shape::Centroid() const {
  const bool flat = std::abs(twice_area_) < 1e-14;
  const Position total = flat ? sum_ : moment_;
  const double weight = flat ? static_cast<double>(vertices_) : 3 * twice_area_;
  return {first_.latitude + (total.latitude / weight),
          Wrapped(first_.longitude + (total.longitude / weight))};
}

// The centre of the arcs is the antenna, where the caller is not. Only a band that goes more than
// half way round is nearer to it than to its own middle.
std::optional<Position> Shape::MiddleOfBand() const {
  if (!inner_radius_ || !outer_radius_ || !start_angle_ || !opening_angle_ || *inner_radius_ < 0 ||
      *outer_radius_ < *inner_radius_ || *opening_angle_ < 0) {
    return std::nullopt;
  }
  if (*opening_angle_ > std::numbers::pi) return first_;
  const double arc = (*inner_radius_ + *outer_radius_) / 2 / kEarthRadius;
  const double bearing = *start_angle_ + (*opening_angle_ / 2);
  const double from = first_.latitude * kRadiansPerDegree;
  const double sine =
      (std::sin(from) * std::cos(arc)) + (std::cos(from) * std::sin(arc) * std::cos(bearing));
  const double east = std::atan2(std::sin(bearing) * std::sin(arc) * std::cos(from),
                                 std::cos(arc) - (std::sin(from) * sine));
  return Position{std::asin(sine) / kRadiansPerDegree,
                  Wrapped(first_.longitude + (east / kRadiansPerDegree))};
}

std::optional<Position> Shape::Point() const {
  const bool has_ring = form_ == "Polygon" || form_ == "Prism";
  if (broken_ || (has_ring ? vertices_ < 3 : vertices_ != 1)) return std::nullopt;
  const std::optional<Position> point = form_ == "ArcBand" ? MiddleOfBand()
                                        : has_ring         ? Centroid()
                                                           : first_;
  return point && point->plausible() ? point : std::nullopt;
}

double Shape::Reach(Position point) const {
  double reach = radius_;
  if (form_ == "ArcBand" && inner_radius_ && outer_radius_ && opening_angle_) {
    if (*opening_angle_ > std::numbers::pi) return *outer_radius_;
    // To an outer corner, by the law of cosines.
    const double middle = (*inner_radius_ + *outer_radius_) / 2;
    return std::hypot((*outer_radius_ * std::cos(*opening_angle_ / 2)) - middle,
                      *outer_radius_ * std::sin(*opening_angle_ / 2));
  }
  for (const Position offset : std::span(outermost_).first(vertices_ > 1 ? outermost_.size() : 0)) {
    reach = std::max(reach, Distance(point, {first_.latitude + offset.latitude,
                                             first_.longitude + offset.longitude}));
  }
  return reach;
}

}  // namespace bluelight
