#include <absl/strings/str_cat.h>

#include <algorithm>

#include "rules/config/sections.h"

namespace bluelight {
namespace {

class RoutingReader {
 public:
  explicit RoutingReader(Config& config) : config_(config), table_(config.routing) {}

  // The first one read is the default. A URI that is listed twice is one PSAP.
  std::optional<PsapId> AddPsap(const std::optional<Setting>& uri) {
    std::optional<NextHop> hop = uri ? ReadNextHop(*uri, config_, RoleKind::kEcscf) : std::nullopt;
    if (!hop) return std::nullopt;
    const auto [entry, is_new] = ids_.emplace(hop->uri, static_cast<PsapId>(table_.psaps.size()));
    if (is_new) table_.psaps.push_back({std::move(*hop)});
    return entry->second;
  }

  void ReadPsap(const Setting& setting) {
    Section section(setting);
    const std::optional<PsapId> psap =
        AddPsap(section.Require("uri", R"(the PSAP's URI, such as "sip:north@192.0.2.21")"));
    const std::vector<ServiceId> services = ReadServices(section);
    const std::optional<Setting> cells = section.Find("cells");
    if (cells) {
      for (const Setting& item : cells->Items()) AddCell(item, services, psap);
    } else if (psap) {
      for (const ServiceId service : services) table_.everywhere.emplace_back(service, *psap);
    }
  }

 private:
  std::vector<ServiceId> ReadServices(Section& section) {
    const std::optional<Setting> list = section.Find("services");
    if (!list) return {kSos};
    std::vector<ServiceId> services;
    for (const Setting& item : list->Items()) {
      if (const std::optional<ServiceId> service = ReadService(item, config_)) {
        services.push_back(*service);
      }
    }
    if (list->Items().empty()) list->Error("the list is empty, so this PSAP would get no call");
    return services;
  }

  void AddCell(const Setting& item, const std::vector<ServiceId>& services,
               std::optional<PsapId> psap) {
    const std::optional<Cell> cell = item.Parsed(
        Cell::Parse,
        R"(MCC-MNC[-area[-cell]] with the last two in hexadecimal, such as "001-01-0A1B")");
    if (!cell || !psap) return;
    for (const ServiceId service : services) {
      const auto [entry, is_new] = table_.cells.emplace(CellKey{*cell, service}, *psap);
      const size_t first_line = lines_.emplace(CellKey{*cell, service}, item.line()).first->second;
      if (is_new) continue;
      const std::string twice =
          absl::StrCat("\"", item.String().value_or(""), "\" is already listed for ",
                       std::string(config_.emergency.Name(service)), " on line ", first_line);
      if (entry->second == *psap) {
        item.Warn(twice);
      } else {
        item.Error(twice + ", with " + table_.psaps[entry->second].hop.uri);
      }
    }
  }

  Config& config_;
  RoutingTable& table_;
  absl::flat_hash_map<std::string, PsapId> ids_;
  absl::flat_hash_map<CellKey, size_t> lines_;
};

}  // namespace

void ReadRouting(Section& root, Config& config) {
  Section section(config.ecscf ? root.Require("routing", "a [routing] table with a default PSAP")
                               : root.Find("routing"));
  RoutingReader reader(config);
  reader.AddPsap(section.Require("default", "the PSAP for calls that match no other"));
  for (const Setting& psap : section.Items("psap")) reader.ReadPsap(psap);
}

}  // namespace bluelight
