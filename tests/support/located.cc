#include "tests/support/located.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

namespace bluelight {

std::string Holding(const std::string& place, const std::string& holder) {
  const std::string geopriv =
      "<gp:geopriv><gp:location-info>" + place + "</gp:location-info></gp:geopriv>";
  return "<" + holder + " id='a'>" +
         (holder == "tuple" ? "<status>" + geopriv + "</status>" : geopriv) + "</" + holder + ">";
}

std::string Presence(const std::string& holders) {
  return "<presence xmlns='urn:ietf:params:xml:ns:pidf' "
         "xmlns:gp='urn:ietf:params:xml:ns:pidf:geopriv10' "
         "xmlns:dm='urn:ietf:params:xml:ns:pidf:data-model' "
         "xmlns:gml='http://www.opengis.net/gml' xmlns:gs='http://www.opengis.net/pidflo/1.0' "
         "entity='pres:a@op.example'>" +
         holders + "</presence>";
}

std::string PointAt(const std::string& position) {
  return "<gml:Point srsName='urn:ogc:def:crs:EPSG::4326'><gml:pos>" + position +
         "</gml:pos></gml:Point>";
}

std::string CircleAt(const std::string& position, const std::string& radius) {
  return "<gs:Circle srsName='urn:ogc:def:crs:EPSG::4326'><gml:pos>" + position +
         "</gml:pos><gs:radius uom='urn:ogc:def:uom:EPSG::9001'>" + radius +
         "</gs:radius></gs:Circle>";
}

std::string Civic(const std::string& elements) {
  return "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>" + elements +
         "</civicAddress>";
}

std::string Multipart(const Lines& parts, const std::string& boundary) {
  const std::string delimiter = "--" + boundary + "\r\n";
  return delimiter + absl::StrJoin(parts, "\r\n" + delimiter) + "\r\n--" + boundary + "--\r\n";
}

Draft Located(const std::string& document, const Lines& headers) {
  return {.headers = Merge(
              {"Geolocation: <cid:loc@ue.example>", "Content-Type: multipart/mixed;boundary=part"},
              headers),
          .body = Multipart(
              {"Content-Type: application/sdp\r\n\r\n" + kOffer,
               "Content-Type: application/pidf+xml\r\nContent-ID: <loc@ue.example>\r\n\r\n" +
                   document})};
}

std::string AreaFeature(const std::string& rings, const std::string& properties,
                        const std::string& type) {
  return absl::StrFormat(
      R"({"geometry":{"coordinates":[%s],"type":"%s"},"properties":{%s},"type":"Feature"})", rings,
      type, properties);
}

std::string FeatureCollection(const Lines& features) {
  return "{\"type\":\"FeatureCollection\",\"features\":[\n" + absl::StrJoin(features, ",\n") + "]}";
}

std::string PercentEscaped(const std::string& text) {
  std::string escaped;
  for (const char c : text)
    escaped += absl::ascii_isalnum(c) ? std::string(1, c)
                                      : absl::StrFormat("%%%02X", static_cast<uint8_t>(c));
  return escaped;
}

}  // namespace bluelight
