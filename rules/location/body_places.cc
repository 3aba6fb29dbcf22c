#include "rules/location/body_places.h"

#include <algorithm>

#include "rules/location/geolocation.h"
#include "rules/sip/header_values.h"

namespace bluelight {

BodyPlaces::Result BodyPlaces::InDocument(std::string_view document, size_t index) {
  const std::string_view fault = pidf_.Read(xml_, document);
  return {fault.empty() && index < pidf_.places().size() ? &pidf_.places()[index] : nullptr, fault};
}

BodyPlaces::Result BodyPlaces::InMessage(const Message& message, size_t index) {
  body_.Reset(message);
  boost::container::static_vector<const char*, GeolocationValues::static_capacity + 1> tried;
  bool has_any = false;
  std::string_view fault;
  const auto look_in = [&](const std::optional<BodyPart>& part) -> const PidfReader::Found* {
    if (!part || std::ranges::count(tried, part->content.data()) != 0) return nullptr;
    tried.push_back(part->content.data());
    fault = pidf_.Read(xml_, body_.ContentOf(*part).value_or(part->content),
                       ValueOf(part->type.parameters, "charset"));
    if (!fault.empty()) return nullptr;
    has_any = true;
    if (index < pidf_.places().size()) return &pidf_.places()[index];
    index -= pidf_.places().size();
    return nullptr;
  };
  for (const GeolocationValue& value : ReadGeolocation(message)) {
    if (const PidfReader::Found* found = look_in(FindBodyPart(body_.Parts(), value.uri)))
      return {found};
    if (tried.empty() && value.is_cid())
      fault = "no body part has the Content-ID that Geolocation names";
  }
  const PidfReader::Found* stray = has_any ? nullptr : look_in(FindFirstPidf(body_.Parts()));
  return {stray, has_any ? "" : fault};
}

}  // namespace bluelight
