// The two ways in which a location object says where somebody is (RFC 4119).

#ifndef BLUELIGHT_RULES_CONFIG_GEOMETRY_PLACE_H_
#define BLUELIGHT_RULES_CONFIG_GEOMETRY_PLACE_H_

#include <array>
#include <cstdint>
#include <string_view>
#include <variant>

#include "parser/writer.h"

namespace bluelight {

// In degrees, on WGS 84.
struct Position {
  // 0, 0 is what a receiver without a fix reports. NaN is in no range.
  [[nodiscard]] bool plausible() const {
    return latitude >= -90 && latitude <= 90 && longitude >= -180 && longitude <= 180 &&
           (latitude != 0 || longitude != 0);
  }
  // As GML has it: latitude, a space, longitude.
  void WriteTo(Writer& out) const { out.Add(Fixed{latitude, 6}, " ", Fixed{longitude, 6}); }

  double latitude = 0;
  double longitude = 0;
};

// Where a cell or a line is, as the operator lists it.
struct Site {
  Position position;
  float radius = 0;  // In metres.
};

// The elements of RFC 5139, each as its name and its text, a line each. The name of an extension
// (RFC 6848) has its namespace and a space in front.
class CivicAddress {
 public:
  // What does not fit is left out, and extensions leave room for the rest.
  void Add(std::string_view element, std::string_view text, std::string_view space = {});
  // Empty if it is absent.
  [[nodiscard]] std::string_view operator[](std::string_view element) const;
  [[nodiscard]] std::string_view lines() const { return {lines_.data(), size_}; }

 private:
  std::array<char, 2048> lines_;
  size_t size_ = 0;
};

struct Place {
  std::string_view form;  // Such as "Circle" or "civicAddress".
  std::variant<Position, CivicAddress> where;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_GEOMETRY_PLACE_H_
