#include <algorithm>

#include "rules/load/reference_reader.h"
#include "rules/load/sections.h"

namespace bluelight {
namespace {

void ReadLocationServer(Section& section, LrfConfig& lrf) {
  const bool needed = lrf.delivery == LocationDelivery::kReference ||
                      lrf.delivery == LocationDelivery::kExternalBody;
  const std::optional<Setting> listen =
      needed || !lrf.location_clients.empty()
          ? section.Require("http_listen",
                            R"(where PSAPs fetch locations, such as "192.0.2.1:8443")")
          : section.Find("http_listen");
  if (listen) {
    lrf.http_listen =
        listen->Parsed([](const std::string& text) { return Endpoint::Parse(text, 0); },
                       R"(an IP address and port, such as "192.0.2.1:8443")");
    if (lrf.http_listen && lrf.http_listen->port == 0) listen->Error("give a port");
  }
  section.Read("https", lrf.https);
  const bool anywhere = lrf.http_listen && !lrf.http_listen->address.is_unicast();
  const std::optional<Setting> url =
      anywhere ? section.Require("url", "the URL by which PSAPs reach http_listen")
               : section.Find("url");
  const auto as_url = [](const std::string& text) {
    return HttpUrl::Parse(text) && text.size() < 200 &&
                   text.find_first_of("?#") == std::string::npos
               ? std::optional(text)
               : std::nullopt;
  };
  if (url) {
    lrf.url =
        url->Parsed(as_url, R"(a URL, such as "https://lrf.op.example/location")").value_or("");
  } else if (lrf.http_listen) {
    lrf.url = (lrf.https ? "https://" : "http://") + lrf.http_listen->ToString() + "/location";
  }
  if (!lrf.url.ends_with('/')) lrf.url += '/';
}

}  // namespace

LrfConfig ReadLrf(Section& section, const Config& config) {
  LrfConfig lrf;
  ReferenceReader(config, lrf).Read(section.Items("references"), 0);
  section.Read("lifetime", lrf.lifetime);
  lrf.guard_time = std::min(lrf.guard_time, lrf.lifetime);
  section.Read("guard_time", lrf.guard_time);
  lrf.location_clients = ReadSubnets(section, "location_clients");
  section.Read("location", lrf.delivery,
               {{"none", LocationDelivery::kNone},
                {"reference", LocationDelivery::kReference},
                {"external-body", LocationDelivery::kExternalBody},
                {"value", LocationDelivery::kValue}});
  ReadLocationServer(section, lrf);
  return lrf;
}

}  // namespace bluelight
