// Location objects, boundaries, and requests that carry a location.

#ifndef BLUELIGHT_TESTS_SUPPORT_LOCATED_H_
#define BLUELIGHT_TESTS_SUPPORT_LOCATED_H_

#include "tests/support/peer.h"

namespace bluelight {

inline const std::string kOffer =
    "v=0\r\no=- 1 1 IN IP4 198.51.100.10\r\ns=-\r\nm=audio 5004 RTP/AVP 0\r\n";
// 48 to 49 degrees north, 16 to 17 east.
inline const std::string kSouthSquare = "[[16,48],[17,48],[17,49],[16,49],[16,48]]";

// `holder` is "tuple", "dm:device" or "dm:person".
[[nodiscard]] std::string Holding(const std::string& place, const std::string& holder = "tuple");
[[nodiscard]] std::string Presence(const std::string& holders);
[[nodiscard]] std::string PointAt(const std::string& position);
[[nodiscard]] std::string CircleAt(const std::string& position, const std::string& radius);
[[nodiscard]] std::string Civic(const std::string& elements);
[[nodiscard]] inline std::string PidfAt(const std::string& position) {
  return Presence(Holding(PointAt(position)));
}

// Each part is its headers, an empty line and its content.
[[nodiscard]] std::string Multipart(const Lines& parts, const std::string& boundary = "part");
// An INVITE with an offer and that document.
[[nodiscard]] Draft Located(const std::string& document, const Lines& headers = {});

[[nodiscard]] std::string AreaFeature(const std::string& rings, const std::string& properties = "",
                                      const std::string& type = "Polygon");
// A feature a line, from line 2 on.
[[nodiscard]] std::string FeatureCollection(const Lines& features);

// The text with every byte but letters and digits escaped.
[[nodiscard]] std::string PercentEscaped(const std::string& text);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_LOCATED_H_
