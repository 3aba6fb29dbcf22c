#include "rules/load/geojson.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>
#include <ranges>

#include "parser/text.h"

namespace bluelight {
namespace {

using Json = nlohmann::json;

constexpr size_t kMaxDepth = 64;

// Lets the reader see how far the parser has come.
struct TrackedChar {
  // NOLINTBEGIN(readability-identifier-naming): the standard's names.
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = ptrdiff_t;
  using pointer = const char*;
  using reference = char;
  // NOLINTEND(readability-identifier-naming)

  char operator*() const { return **at; }
  TrackedChar& operator++() {
    ++*at;
    return *this;
  }
  bool operator==(const TrackedChar& other) const { return *at == *other.at; }

  const char** at;
};

// Empty if the ring is usable.
std::string ErrorIn(const Ring& ring) {
  for (const Vertex& vertex : ring) {
    if (std::abs(vertex.x) <= 180 && std::abs(vertex.y) <= 90) continue;
    const bool swapped = std::abs(vertex.x) <= 90 && std::abs(vertex.y) <= 180;
    return absl::StrFormat("the coordinates [%.10g, %.10g] look %s", vertex.x, vertex.y,
                           swapped
                               ? "swapped; GeoJSON has longitude first"
                               : "projected; export the file in degrees, as WGS 84 (EPSG:4326)");
  }
  if (ring.size() < 4) return "a ring has fewer than four positions";
  if (ring.front() != ring.back())
    return "a ring is not closed: its last position must repeat its first";
  const auto spans_the_earth = [](const Vertex& a, const Vertex& b) {
    return std::abs(a.x - b.x) > 180 && std::abs(a.x) + std::abs(b.x) < 360;
  };
  if (std::ranges::adjacent_find(ring, spans_the_earth) != ring.end())
    return "a ring crosses the 180th meridian; cut it in two there";
  return "";
}

// Nearly all of a file is rings of plain positions, and the JSON parser is three times slower over
// them than this. `text` follows the ring's opening bracket. Returns where its closing one is, or
// null at anything unusual.
const char* ReadPlainRing(std::string_view text, Ring& ring) {
  const auto take = [&text](char wanted) {
    while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
    const bool found = text.starts_with(wanted);
    text.remove_prefix(found ? 1 : 0);
    return found;
  };
  const auto number = [&](double& value) {
    const bool negative = take('-');
    if (text.empty() || !IsDigit(text.front())) return false;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    text = {end, text.end()};
    value = negative ? -value : value;
    return error == std::errc();
  };
  do {
    Vertex& vertex = ring.emplace_back();
    double altitude = 0;
    if (!take('[') || !number(vertex.x) || !take(',') || !number(vertex.y) ||
        (take(',') && !number(altitude)) || !take(']'))
      return nullptr;
  } while (take(','));
  return take(']') ? text.data() - 1 : nullptr;
}

// Members may come in any order, so an object is understood only at its end.
class Reader {
 public:
  Reader(const NamedFile& file, Load& load, const std::function<void(Feature)>& take)
      : file_(file), load_(load), take_(take) {}

  void Run() {
    const char* end = file_.text.data() + file_.text.size();
    const bool whole = Json::sax_parse(TrackedChar{&at_}, TrackedChar{&end}, this);
    if (whole && features_ == 0)
      load_.Error({file_.index}, "the file holds no Polygon or MultiPolygon");
  }

  // NOLINTBEGIN(readability-identifier-naming): the parser's names.
  bool null() { return Scalar(""); }
  bool boolean(bool value) { return Scalar(value ? "true" : "false"); }
  bool number_integer(int64_t value) { return Number(static_cast<double>(value)); }
  bool number_unsigned(uint64_t value) { return Number(static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) { return Number(value); }
  bool string(const std::string& value) { return Scalar(value); }
  static bool binary(const Json::binary_t& /*value*/) { return false; }

  bool key(const std::string& name) {
    objects_.back().key = absl::AsciiStrToLower(name);
    return true;
  }

  bool start_object(size_t /*size*/) {
    Kind kind = Kind::kGeoJson;
    if (!objects_.empty()) {
      const Object& parent = objects_.back();
      const bool leads_on =
          parent.key == "features" || parent.key == "geometry" || parent.key == "geometries";
      kind = parent.kind != Kind::kGeoJson ? Kind::kOther
             : parent.key == "properties"  ? Kind::kProperties
             : leads_on                    ? Kind::kGeoJson
                                           : Kind::kOther;
    }
    if (level_ != 0) Malformed();
    objects_.push_back({.kind = kind, .feature = {.origin = Here()}});
    if (objects_.size() > kMaxDepth) load_.Error(Here(), "the file is nested too deeply");
    return objects_.size() <= kMaxDepth;
  }

  bool end_object() {
    Object object = std::move(objects_.back());
    objects_.pop_back();
    if (object.kind == Kind::kProperties)
      objects_.back().feature.properties = std::move(object.feature.properties);
    if (object.kind == Kind::kGeoJson) Understand(object);
    return true;
  }

  bool start_array(size_t /*size*/) {
    const bool begins = !objects_.empty() && objects_.back().kind == Kind::kGeoJson &&
                        objects_.back().key == "coordinates";
    if (level_ == 0 && !begins) return true;
    size_t& position_level = objects_.back().position_level;
    if (++level_ + 1 != position_level && position_level != 0) return true;
    const char* end = ReadPlainRing({at_, file_.text.data() + file_.text.size()}, ring_);
    if (end == nullptr) {
      ring_.clear();
    } else {
      at_ = end;
      position_level = level_ + 1;
    }
    return true;
  }

  // Positions are at level 3 in a Polygon, and at level 4 in a MultiPolygon.
  bool end_array() {
    if (level_ == 0) return true;
    Object& object = objects_.back();
    const size_t above = object.position_level - level_--;
    if (above == 0) {
      if (std::exchange(axis_, 0) < 2) Malformed();
      ring_.push_back(vertex_);
    } else if (above == 1) {
      polygon_.emplace_back(ring_);
      ring_.clear();
    } else if (above == 2 && !polygon_.empty()) {
      object.feature.outline.push_back(std::exchange(polygon_, {}));
    }
    if (level_ == 0) {
      ring_.clear();
      polygon_.clear();
    }
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) {
    const std::string_view what = error.what();
    const size_t cause = what.find(" - ");
    load_.Error(Here(),
                "this is not JSON: " +
                    std::string(what.substr(
                        cause != std::string_view::npos ? cause + 3 : what.find(' ') + 1, 200)));
    return false;
  }
  // NOLINTEND(readability-identifier-naming)

 private:
  enum class Kind : uint8_t { kGeoJson, kProperties, kOther };

  struct Object {
    Kind kind;
    std::string key;
    std::string type;
    size_t position_level = 0;
    std::string problem;
    Feature feature;
  };

  Origin Here() {
    line_ += std::count(std::exchange(counted_, at_), at_, '\n');
    return {file_.index, line_};
  }

  void Malformed() {
    objects_.back().problem = "the coordinates are not rings of [longitude, latitude]";
  }

  bool Number(double value) {
    if (level_ == 0) return Scalar(absl::StrFormat("%.15g", value));
    size_t& position_level = objects_.back().position_level;
    if (position_level == 0) position_level = level_;
    if (position_level != level_) Malformed();
    if (axis_ < 2) (axis_ == 0 ? vertex_.x : vertex_.y) = value;
    ++axis_;
    return true;
  }

  bool Scalar(const std::string& text) {
    if (objects_.empty()) return true;
    Object& object = objects_.back();
    if (level_ != 0) Malformed();
    if (object.kind == Kind::kGeoJson && object.key == "type") object.type = text;
    if (object.kind == Kind::kProperties && !text.empty()) {
      std::string& value = object.feature.properties[object.key];
      value += (value.empty() ? "" : ",") + text;
    }
    return true;
  }

  void Understand(Object& object) {
    const std::string type = absl::AsciiStrToLower(object.type);
    if (type == "featurecollection") return;
    if (type == "polygon" || type == "multipolygon") {
      if (object.position_level != (type == "polygon" ? 3 : 4))
        object.problem = "the coordinates are not those of a " + object.type;
    } else if (type != "feature" && type != "geometrycollection") {
      object.problem = type.empty()
                           ? R"(this is not GeoJSON: an object has no "type")"
                           : "a " + object.type + " is no area; give a Polygon or a MultiPolygon";
    }
    if (type == "feature" || objects_.empty() || objects_.back().key == "features") {
      Emit(object);
      return;
    }
    Object& parent = objects_.back();
    std::ranges::move(object.feature.outline, std::back_inserter(parent.feature.outline));
    if (parent.problem.empty()) parent.problem = object.problem;
  }

  // A whole file may be on one line, so the feature's number is given too.
  void Emit(Object& object) {
    ++features_;
    if (object.problem.empty() && object.feature.outline.empty())
      object.problem = "it has no geometry";
    for (const Ring& ring : std::views::join(object.feature.outline)) {
      if (object.problem.empty()) object.problem = ErrorIn(ring);
    }
    if (object.problem.empty()) {
      take_(std::move(object.feature));
    } else {
      load_.Error(object.feature.origin,
                  absl::StrFormat("feature %d: %s", features_, object.problem));
    }
  }

  const NamedFile& file_;
  Load& load_;
  const std::function<void(Feature)>& take_;
  const char* at_ = file_.text.data();
  const char* counted_ = at_;
  uint32_t line_ = 1;
  size_t features_ = 0;
  std::vector<Object> objects_;

  size_t level_ = 0;  // How many arrays deep in "coordinates".
  size_t axis_ = 0;
  Vertex vertex_{};
  Ring ring_;
  Polygon polygon_;
};

}  // namespace

std::string_view Feature::Property(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    if (const auto found = properties.find(name); found != properties.end())
      return Trim(found->second);
  }
  return {};
}

void ReadGeoJson(const NamedFile& file, Load& load, const std::function<void(Feature)>& take) {
  Reader(file, load, take).Run();
}

}  // namespace bluelight
