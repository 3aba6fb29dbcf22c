// Reduces a shape of RFC 5491 5.2 to the one point by which a call is routed, as its elements go
// by.

#ifndef BLUELIGHT_RULES_LOCATION_SHAPE_H_
#define BLUELIGHT_RULES_LOCATION_SHAPE_H_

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
  [[nodiscard]] std::string_view form() const { return form_; }

 private:
  void ReadNumbers(std::string_view text, size_t dimensions);
  void ReadOldCoordinates(std::string_view text);
  void AddVertex(Position vertex);
  [[nodiscard]] Position Centroid() const;
  [[nodiscard]] std::optional<Position> MiddleOfBand() const;

  std::string_view form_;
  bool broken_ = false;
  bool longitude_first_ = false;
  bool in_hole_ = false;
  bool in_radians_ = false;
  size_t dimensions_ = 2;

  // Sums over the vertices so far, in degrees north and east of the first.
  size_t vertices_ = 0;
  Position first_;
  Position last_;
  Position sum_;
  Position moment_;
  double twice_area_ = 0;

  std::optional<double> inner_radius_;
  std::optional<double> outer_radius_;
  std::optional<double> start_angle_;  // This and the next are in radians.
  std::optional<double> opening_angle_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_SHAPE_H_
