#include "rules/location/geolocation.h"

#include "parser/tolerant.h"

namespace bluelight {

GeolocationValues ReadGeolocation(const Message& message) {
  GeolocationValues values;
  for (ValueReader<Address> reader(message, HeaderId::kGeolocation);
       values.size() < values.capacity() && reader.Next();) {
    values.push_back(
        {reader.well_formed() ? reader.value().uri.text : SplitAddress(reader.text()).uri,
         reader.text()});
  }
  return values;
}

bool ForbidsRouting(const Message& request, const LocationConfig& settings) {
  const std::string_view word = request.Value(HeaderId::kGeolocationRouting);
  if (!word.empty()) return !EqualsIgnoreCase(word, "yes");
  return settings.geolocation_routing == GeolocationRouting::kRequire &&
         request.Find(HeaderId::kGeolocation) != nullptr;
}

bool IsPidf(const BodyPart& part) { return EqualsIgnoreCase(part.type.subtype, "pidf+xml"); }

std::optional<BodyPart> FindBodyPart(BodyReader parts, std::string_view uri) {
  const bool is_cid = StartsWithIgnoreCase(uri, "cid:");
  const std::string_view wanted = uri.substr(is_cid ? 4 : 0);
  while (parts.Next()) {
    const BodyPart& part = parts.part();
    const std::string_view id = part.content_id;
    const bool named = id.empty() ? is_cid && part.depth == 0 && IsPidf(part)
                                  : EqualsIgnoreCase(wanted, id) || EqualsIgnoreCase(uri, id) ||
                                        UnescapedEqualsIgnoreCase(wanted, id);
    if (named) return part;
  }
  return std::nullopt;
}

std::optional<BodyPart> FindFirstPidf(BodyReader parts) {
  while (parts.Next()) {
    if (IsPidf(parts.part())) return parts.part();
  }
  return std::nullopt;
}

}  // namespace bluelight
