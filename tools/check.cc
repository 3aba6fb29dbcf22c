#include <iostream>

#include "rules/config/config.h"
#include "tools/cli/input.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

Json Contents(const Config& config) {
  Json listeners = Json::array();
  for (const Listener& listener : config.listeners) {
    listeners.push_back({{"role", RoleName(listener.role)}, {"address", listener.host_port}});
  }
  return {{"listeners", listeners},
          {"emergency_numbers", config.emergency.number_count()},
          {"psaps", config.routing.psaps.size()},
          {"cells", config.routing.cells.size()}};
}

void PrintContents(const std::string& path, const Config& config) {
  std::cout << Printable(path) << ": valid\n";
  for (const Listener& listener : config.listeners) {
    std::cout << "  " << RoleTitle(listener.role) << " on " << listener.host_port << "\n";
  }
  std::cout << "  emergency numbers: " << config.emergency.number_count() << "\n";
  if (config.routing.psaps.empty()) return;
  std::cout << "  PSAPs: " << config.routing.psaps.size() << "\n"
            << "  cell entries: " << config.routing.cells.size() << "\n";
}

}  // namespace

ExitCode CheckCommand(const CheckOptions& options) {
  if (!options.json) {
    const std::shared_ptr<const Config> config = LoadConfigOrComplain(options.config);
    if (config) PrintContents(options.config, *config);
    return config ? kFine : kBadInput;
  }
  const LoadedConfig loaded = LoadConfigFile(options.config);
  Json report = {{"valid", loaded.config != nullptr}, {"diagnostics", Json::array()}};
  for (const Diagnostic& diagnostic : loaded.diagnostics)
    report["diagnostics"].push_back(ToJson(diagnostic));
  if (loaded.config) report.update(Contents(*loaded.config));
  std::cout << JsonText(report) << "\n";
  return loaded.config ? kFine : kBadInput;
}

}  // namespace bluelight
