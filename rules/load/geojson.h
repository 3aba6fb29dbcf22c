// Reads the areas of a GeoJSON file (RFC 7946) one by one, without holding its tree in memory.

#ifndef BLUELIGHT_RULES_LOAD_GEOJSON_H_
#define BLUELIGHT_RULES_LOAD_GEOJSON_H_

#include <functional>
#include <map>

#include "rules/config/geometry/polygon.h"
#include "rules/load/section.h"

namespace bluelight {

struct Feature {
  // The value of the first of those properties that the feature has. Names are in lower case.
  [[nodiscard]] std::string_view Property(std::initializer_list<std::string_view> names) const;

  Origin origin;
  Outline outline;
  std::map<std::string, std::string, std::less<>>
      properties;  // The items of a list have commas between them.
};

// Gives `take` each feature that has a usable area, and reports the others. A geometry that stands
// alone counts as a feature.
void ReadGeoJson(const NamedFile& file, Load& load, const std::function<void(Feature)>& take);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_GEOJSON_H_
