#include "rules/location/lost.h"

#include <algorithm>

#include "parser/text.h"
#include "parser/values.h"
#include "rules/location/civic.h"
#include "rules/sip/emergency_identifiers.h"

namespace bluelight {
namespace {

constexpr std::string_view kXmlDeclaration = R"(<?xml version="1.0" encoding="UTF-8"?>)";
constexpr auto kLostRoots =
    std::to_array<std::string_view>({"findServiceResponse", "errors", "redirect"});

}  // namespace

// A boundary by value could make the response too large, so it is asked for by reference.
void WriteFindService(Writer& out, const Place& place, std::string_view service) {
  out.Add(kXmlDeclaration, "<findService xmlns=\"", kLostNamespace,
          R"(" recursive="true" serviceBoundary="reference"><location id="caller" profile=)");
  if (const auto* position = std::get_if<Position>(&place.where)) {
    out.Add(R"("geodetic-2d"><Point xmlns=")", kGmlNamespace,
            R"(" srsName="urn:ogc:def:crs:EPSG::4326"><pos>)");
    position->WriteTo(out);
    out.Add("</pos></Point>");
  } else {
    out.Add(R"("civic">)");
    WriteCivicAddress(out, std::get<CivicAddress>(place.where));
  }
  out.Add("</location><service>", kServiceUrnPrefix, XmlText{service}, "</service></findService>");
}

void WriteGetServiceBoundary(Writer& out, std::string_view key) {
  out.Add(kXmlDeclaration, "<getServiceBoundary xmlns=\"", kLostNamespace, "\" key=\"",
          XmlText{key}, "\"/>");
}

const LostResponse& LostReader::Read(XmlReader& xml, std::string_view document) {
  if (const std::string_view error = xml.Read(document, *this); !error.empty()) {
    response_ = {.cause = error};
  } else if (response_.cause.empty() && uri_count_ == 0) {
    response_.cause = "it names no SIP or tel URI";
    response_.kind = LostResponse::Kind::kNoSuchService;
  } else if (response_.cause.empty()) {
    response_.kind = LostResponse::Kind::kMapping;
    response_.mapping.uris = uris_.text();
  }
  return response_;
}

void LostReader::OnDocument() {
  response_ = {};
  mappings_ = uri_count_ = 0;
  uris_.Clear();
  texts_.Clear();
}

void LostReader::Refuse(std::string_view element) {
  if (response_.cause.empty()) response_.cause = texts_.AddPiece("it says ", element.substr(0, 64));
}

// The server's default mapping counts as a refusal: it is no better than our default, and another
// source may yet give the right PSAP.
void LostReader::OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) {
  const auto keep = [&](std::string_view attribute) {
    return texts_.AddPiece(Trim(attributes[attribute]).substr(0, 400));
  };
  if (depth == 0) {
    const auto* known = std::ranges::find(kLostRoots, name.local);
    root_ = known != kLostRoots.end() ? *known : "";
    if (root_.empty() || root_ == "redirect") Refuse(name.local);
    if (root_ != "redirect") return;
    response_.kind = LostResponse::Kind::kRedirect;
    response_.target = keep("target");
  } else if (root_ == "errors") {
    Refuse(name.local);
    if (name.local == "serviceNotImplemented" || name.local == "notFound")
      response_.kind = LostResponse::Kind::kNoSuchService;
  } else if (depth == 1) {
    in_mapping_ = name.local == "mapping";
    if (in_mapping_) response_.expires = ++mappings_ == 1 ? keep("expires") : "";
  } else if (depth == 2 && !in_mapping_) {
    response_.is_substituted |= name.local == "serviceSubstitution";
    if (name.local != "defaultMappingReturned") return;
    Refuse(name.local);
    response_.kind = LostResponse::Kind::kNoSuchService;
  } else if (depth == 2) {
    response_.has_boundary |= name.local == "serviceBoundary";
    if (name.local == "serviceBoundaryReference" && mappings_ == 1)
      response_.boundary_key = keep("key");
  }
}

void LostReader::OnEnd(const XmlName& name, std::string_view text, size_t depth) {
  if (depth != 2 || !in_mapping_ || name.space != kLostNamespace) return;
  text = Trim(text);
  if (name.local == "service" && mappings_ == 1 && !text.empty()) {
    const size_t skipped =
        StartsWithIgnoreCase(text, kServiceUrnPrefix) ? kServiceUrnPrefix.size() : 0;
    response_.mapping.service = texts_.AddPiece(text.substr(skipped, 200));
  }
  Uri uri;
  if (name.local != "uri" || uri_count_ == LostMapping::kMaxUris || !Parse(text, uri) ||
      (!uri.is_sip() && uri.scheme != Scheme::kTel) ||
      uris_.size() + text.size() >= uri_storage_.size())
    return;
  uris_.Add(uri.text.substr(0, uri.text.size() - uri.headers.size()), "\n");
  ++uri_count_;
}

}  // namespace bluelight
