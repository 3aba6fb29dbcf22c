#include <absl/strings/str_format.h>

#include <iostream>

#include "rules/load/node_config.h"
#include "tools/cli/input.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

Json InventoryOf(const NodeConfig& config) {
  Json listeners = Json::array();
  for (const Listener& listener : config.listeners) {
    listeners.push_back({{"role", RoleName(listener.role)}, {"address", listener.host_port}});
  }
  return {{"listeners", listeners},
          {"emergency_numbers", config.emergency.number_count()},
          {"psaps", config.routing.psaps.size()},
          {"cells", config.routing.cells.size()},
          {"lines", config.routing.lines.size()},
          {"civic_rules", config.routing.civic.size()},
          {"boundaries", config.routing.boundaries.size()},
          {"subscribers", config.scscf ? config.scscf->subscribers.all.size() : 0}};
}

void PrintContents(const std::string& path, const NodeConfig& config) {
  std::cout << Printable(path) << ": valid\n";
  for (const Listener& listener : config.listeners) {
    std::cout << "  " << RoleTitle(listener.role) << " on " << listener.host_port << "\n";
  }
  std::cout << "  emergency numbers: " << config.emergency.number_count() << "\n";
  if (config.scscf) std::cout << "  subscribers: " << config.scscf->subscribers.all.size() << "\n";
  if (config.routing.psaps.empty()) return;
  const RoutingTable& table = config.routing;
  for (const auto& [name, count] : {std::pair("PSAPs", table.psaps.size()),
                                    {"cell entries", table.cells.size()},
                                    {"line entries", table.lines.size()},
                                    {"civic rules", table.civic.size()},
                                    {"boundaries", table.boundaries.size()}}) {
    if (count != 0) std::cout << "  " << name << ": " << count << "\n";
  }
  if (table.boundaries.empty()) return;
  // If all of them are swapped, only a reader who knows the country can tell.
  const auto [low, high] = table.boundary_index.extent();
  std::cout << absl::StrFormat("  they span latitudes %.3f to %.3f and longitudes %.3f to %.3f\n",
                               low.y, high.y, low.x, high.x);
}

}  // namespace

ExitCode CheckCommand(const CheckOptions& options) {
  if (!options.json) {
    const std::shared_ptr<const NodeConfig> config =
        LoadConfigOrComplain(options.config, Scrutiny::kThorough);
    if (config) PrintContents(options.config, *config);
    return config ? kFine : kBadInput;
  }
  const LoadedConfig loaded = LoadConfigFile(options.config, Scrutiny::kThorough);
  Json report = {{"valid", loaded.config != nullptr}, {"diagnostics", Json::array()}};
  for (const Diagnostic& diagnostic : loaded.diagnostics)
    report["diagnostics"].push_back(ToJson(diagnostic));
  if (loaded.config) report.update(InventoryOf(*loaded.config));
  std::cout << JsonText(report) << "\n";
  return loaded.config ? kFine : kBadInput;
}

}  // namespace bluelight
