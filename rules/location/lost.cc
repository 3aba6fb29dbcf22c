#include "rules/location/lost.h"

#include "parser/text.h"
#include "parser/values.h"
#include "rules/base/lines.h"

namespace bluelight {

void WriteFindService(Writer& out, const Place& place, std::string_view service) {
  out.Add(
      R"(<?xml version="1.0" encoding="UTF-8"?><findService xmlns="urn:ietf:params:xml:ns:lost1")",
      R"( recursive="true" serviceBoundary="reference"><location id="caller" profile=)");
  if (const auto* position = std::get_if<Position>(&place.where)) {
    out.Add(
        R"("geodetic-2d"><Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326"><pos>)");
    position->WriteTo(out);
    out.Add("</pos></Point>");
  } else {
    out.Add(R"("civic"><civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">)");
    for (std::string_view lines = std::get<CivicAddress>(place.where).lines(); !lines.empty();) {
      const std::string_view element = TakeLine(lines);
      out.Add("<", element, ">", XmlText{TakeLine(lines)}, "</", element, ">");
    }
    out.Add("</civicAddress>");
  }
  out.Add("</location><service>urn:service:", XmlText{service}, "</service></findService>");
}

std::string_view LostReader::Read(XmlReader& xml, std::string_view response) {
  const std::string_view error = xml.Read(response, *this);
  if (!error.empty()) return error;
  if (refusal_.size() != 0) return refusal_.text();
  return uris_.empty() ? "it names no SIP or tel URI" : "";
}

void LostReader::OnDocument() {
  uris_.clear();
  uri_text_.Clear();
  refusal_.Clear();
  is_error_ = false;
}

// The server's default mapping counts as a refusal: it is no better than our default, and another
// source may yet give the right PSAP.
void LostReader::OnStart(const XmlName& name, XmlAttributes /*attributes*/, size_t depth) {
  if (depth == 0) is_error_ = name.local == "errors";
  const bool refuses = depth == 0 ? !is_error_ && name.local != "findServiceResponse"
                                  : is_error_ || name.local == "defaultMappingReturned";
  if (refuses && refusal_.size() == 0) refusal_.Add("it says ", name.local.substr(0, 64));
}

void LostReader::OnEnd(const XmlName& name, std::string_view text, size_t depth) {
  Uri uri;
  if (depth != 2 || name.local != "uri" || name.space != "urn:ietf:params:xml:ns:lost1" ||
      uris_.size() == kMaxUris || !Parse(Trim(text), uri) ||
      (!uri.is_sip() && uri.scheme != Scheme::kTel)) {
    return;
  }
  const size_t start = uri_text_.size();
  uri_text_.Add(uri.text.substr(0, uri.text.size() - uri.headers.size()));
  if (uri_text_.size() != start) uris_.push_back(uri_text_.text().substr(start));
}

}  // namespace bluelight
