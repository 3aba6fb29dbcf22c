// The requests and responses of HELD, as a location server has them (RFC 5985, RFC 6155, RFC 6753).

#ifndef BLUELIGHT_RULES_LOCATION_HELD_H_
#define BLUELIGHT_RULES_LOCATION_HELD_H_

#include <string>

#include "rules/base/xml.h"

namespace bluelight {

inline constexpr std::string_view kHeldType = "application/held+xml";

struct HeldRequest {
  std::string_view error;  // The code of what is wrong with it, or empty.
  // The types of location that it names. With `is_exact`, it takes all of those and no other.
  bool geodetic = false;
  bool civic = false;
  bool uri = false;
  bool is_exact = false;
  std::string device;  // The URI of whom it asks about, if it has one.
};

// An empty document asks for any location.
[[nodiscard]] HeldRequest ReadHeldRequest(XmlReader& xml, std::string_view document);

// `presence` is the location, as `CopyPidf` writes it. Empty if none is known.
[[nodiscard]] std::string HeldResponse(XmlReader& xml, const HeldRequest& request,
                                       std::string_view presence);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_HELD_H_
