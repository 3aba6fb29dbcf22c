#include <algorithm>

#include "rules/load/sections.h"

namespace bluelight {

void ReadLocation(Section& root, Config& config) {
  LocationConfig& location = config.location;
  const std::optional<Setting> table = root.Find("location");
  Section section(table);
  section.Read("geolocation_routing", location.geolocation_routing,
               {{"honour", GeolocationRouting::kHonour},
                {"require", GeolocationRouting::kRequire},
                {"ignore", GeolocationRouting::kIgnore}});
  section.Read("mark_used", location.marks_used);
  section.Read("max_cell_age", location.max_cell_age);
  section.Read("max_uncertainty", location.max_uncertainty, 1, 40'000'000);
  section.Read("confidence", location.confidence, 1, 99);
  if (const std::optional<Setting> age = section.Find("max_position_age"))
    location.max_position_age = age->Interval();

  const std::vector<Setting> servers = section.Items("servers");
  for (const Setting& item : servers) {
    const auto add = [&location](const std::string& text) {
      return location.servers.Add(text) ? std::optional(true) : std::nullopt;
    };
    static_cast<void>(
        item.Parsed(add, R"(a server without a path, such as "https://lis.op.example")"));
  }
  for (const Setting& item : section.Items("lost")) {
    const auto as_url = [](const std::string& text) {
      return HttpUrl::Parse(text) ? std::optional(text) : std::nullopt;
    };
    const std::optional<std::string> url =
        item.Parsed(as_url, R"(an HTTP or HTTPS URL, such as "https://ecrf.op.example/lost")");
    if (location.lost.size() == LocationConfig::kMaxLostServers) {
      item.Error("there may be at most " + std::to_string(LocationConfig::kMaxLostServers));
    } else if (url && std::ranges::count(location.lost, *url) != 0) {
      item.Warn("this server is listed twice");
    } else if (url) {
      location.lost.push_back(*url);
    }
  }
  section.Read("timeout", location.timeout);
  section.Read("max_size", location.max_size, 1024, 131072);
  location.authorities = ReadPem(section.Find("authorities"), "CERTIFICATE");

  const bool fetches = !servers.empty() || !location.lost.empty();
  if (table && fetches && config.lrf && config.ecscf && !config.ecscf->lrf.empty() &&
      location.timeout >= config.ecscf->lrf_timeout) {
    table->Warn(
        "timeout is not shorter than ecscf.lrf_timeout, so a slow server sends calls to the "
        "default PSAP");
  }
}

}  // namespace bluelight
