#include "rules/location/held.h"

#include <memory>
#include <tuple>

#include "parser/text.h"
#include "rules/location/pidf.h"

namespace bluelight {
namespace {

class HeldRequestReader final : public XmlHandler {
 public:
  void OnDocument() override { request = {}; }
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override {
    if (depth == 0 && name.local != "locationRequest") request.error = "unsupportedMessage";
    if (depth == 1 && name.local == "locationType")
      request.is_exact = Trim(attributes["exact"]) == "true" || Trim(attributes["exact"]) == "1";
  }
  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override {
    if (depth == 2 && (name.local == "uri" || name.local == "msisdn") && request.device.empty())
      request.device = Trim(text);
    if (depth != 1 || name.local != "locationType") return;
    request.geodetic = text.find("geodetic") != std::string_view::npos;
    request.civic = text.find("civic") != std::string_view::npos;
    request.uri = text.find("locationURI") != std::string_view::npos;
    request.is_exact &= request.geodetic || request.civic || request.uri;
  }

  HeldRequest request;
};

std::string HeldDocument(std::string_view root, std::string_view rest) {
  return std::string(R"(<?xml version="1.0" encoding="UTF-8"?><)")
      .append(root)
      .append(R"( xmlns="urn:ietf:params:xml:ns:geopriv:held")")
      .append(rest);
}

std::string HeldError(std::string_view code) {
  return HeldDocument("error", std::string(" code=\"").append(code).append("\"/>"));
}

}  // namespace

HeldRequest ReadHeldRequest(XmlReader& xml, std::string_view document) {
  HeldRequestReader reader;
  if (!Trim(document).empty() && !xml.Read(document, reader).empty()) return {.error = "xmlError"};
  return reader.request;
}

// RFC 5985 6.2.1. A URL of ours gives a location, and never another URL (RFC 6753 3.1).
std::string HeldResponse(XmlReader& xml, const HeldRequest& request, std::string_view presence) {
  if (!request.error.empty()) return HeldError(request.error);
  if (presence.empty()) return HeldError("locationUnknown");
  std::string room;
  if (request.is_exact) {
    const auto reader = std::make_unique<PidfReader>();
    std::ignore = reader->Read(xml, presence);
    bool has_position = false;
    bool has_address = false;
    for (const PidfReader::Found& found : reader->places())
      (std::holds_alternative<Position>(found.place.where) ? has_position : has_address) = true;
    room.resize((2 * presence.size()) + 1024);
    Writer out(room);
    if (request.uri || (request.geodetic && !has_position) || (request.civic && !has_address) ||
        !CopyPidf(xml, presence, out, {}, {request.geodetic, request.civic}))
      return HeldError("cannotProvideLiType");
    presence = out.text();
  }
  return HeldDocument("locationResponse",
                      std::string(">").append(presence).append("</locationResponse>"));
}

}  // namespace bluelight
