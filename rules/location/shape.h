// Reduces a shape of RFC 5491 5.2 to the one point by which a call is routed and a radius around
// that, as its elements go by.

#ifndef BLUELIGHT_RULES_LOCATION_SHAPE_H_
#define BLUELIGHT_RULES_LOCATION_SHAPE_H_

#include <array>
#include <optional>

#include "rules/base/xml.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

class Shape {
 public:
  // Nothing unless the element begins a shape.
  [[nodiscard]] static std::optional<Shape> Begin(const XmlName& name, XmlAttributes attributes);

  // Call these for the elements inside the shape.
  void OnStart(const XmlName& name, XmlAttributes attributes);
  void OnEnd(const XmlName& name, std::string_view text);

  // Nothing if it is incomplete, is not on the Earth, or is in coordinates that we do not know.
  [[nodiscard]] std::optional<Position> Point() const;
  // How far the shape reaches from that point, in metres.
  [[nodiscard]] double Reach(Position point) const;
  [[nodiscard]] std::string_view form() const { return form_; }
  [[nodiscard]] bool is_solid() const {
    return form_ == "Sphere" || form_ == "Ellipsoid" || form_ == "Prism";
  }

 private:
  void ReadNumbers(std::string_view text, size_t dimensions);
  void ReadOldCoordinates(std::string_view text);
  void AddVertex(Position vertex);
  void NoteOutermost(Position offset);
  [[nodiscard]] Position Centroid() const;
  [[nodiscard]] std::optional<Position> MiddleOfBand() const;

  std::string_view form_;
  bool broken_ = false;
  bool longitude_first_ = false;
  bool in_hole_ = false;
  bool in_radians_ = false;
  double unit_ = 1;  // Of the current element, in metres.
  size_t dimensions_ = 2;

  // Sums over the vertices so far, in degrees north and east of the first.
  size_t vertices_ = 0;
  Position first_;
  Position last_;
  Position sum_;
  Position moment_;
  double twice_area_ = 0;
  // The outermost vertex towards each of several points of the compass. A ring can have any number
  // of vertices, and its reach is taken from these.
  std::array<Position, 16> outermost_{};

  double radius_ = 0;  // Or the longer axis.
  std::optional<double> inner_radius_;
  std::optional<double> outer_radius_;
  std::optional<double> start_angle_;  // This and the next are in radians.
  std::optional<double> opening_angle_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_SHAPE_H_
