// The Geolocation headers, and the body parts that they point to (RFC 6442 4).

#ifndef BLUELIGHT_RULES_LOCATION_GEOLOCATION_H_
#define BLUELIGHT_RULES_LOCATION_GEOLOCATION_H_

#include <boost/container/static_vector.hpp>

#include "parser/multipart.h"
#include "rules/config/config.h"

namespace bluelight {

struct GeolocationValue {
  [[nodiscard]] bool is_cid() const { return StartsWithIgnoreCase(uri, "cid:"); }

  std::string_view uri;
  std::string_view text;  // The whole value, with its parameters.
};

// Values beyond this capacity are ignored.
using GeolocationValues = boost::container::static_vector<GeolocationValue, 12>;

// A malformed value is read as far as it goes.
[[nodiscard]] GeolocationValues ReadGeolocation(const Message& message);

// Whether the caller keeps its location out of routing, in words or, where a yes is required, by
// silence. We never turn that into a yes (RFC 6442 4.2).
[[nodiscard]] bool ForbidsRouting(const Message& request, const LocationConfig& settings);

[[nodiscard]] bool IsPidf(const BodyPart& part);
// The part that a URI names: a `cid:` URL, or any URI that is itself the part's Content-ID. A body
// that is one location object needs no Content-ID for a `cid:` URL.
[[nodiscard]] std::optional<BodyPart> FindBodyPart(BodyReader parts, std::string_view uri);
[[nodiscard]] std::optional<BodyPart> FindFirstPidf(BodyReader parts);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_GEOLOCATION_H_
