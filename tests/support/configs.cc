#include "tests/support/configs.h"

#include <absl/strings/substitute.h>

#include <stdexcept>

#include "tests/support/seeds.h"

namespace bluelight {

std::string NodeSetup::Toml() const {
  return absl::Substitute(R"(network = "op.example"
trusted = ["192.0.2.0/24", "2001:db8:c::/48"]
$0
[emergency]
numbers = { 112 = "sos", 911 = "sos", 122 = "sos.fire" }
roaming_numbers = { 999 = "sos", 18 = "sos.fire" }
$1
[pcscf]
listen = ["192.0.2.1:5060", "[2001:db8:c::1]:5060"]
$2
[ecscf]
listen = ["192.0.2.1:5070", "[2001:db8:c::1]:5070"]
$3
[routing]
default = "$8"
$4
[limits]
$5
[probes]
$7
$6
)",
                          top, emergency, pcscf, ecscf, routing, limits, tables, probes,
                          default_psap);
}

LoadedConfig LoadText(const std::string& toml, Files files, Scrutiny scrutiny) {
  files["node.toml"] = toml;
  RecordFiles(files);
  return LoadConfig(
      "node.toml",
      [&files](const std::string& path, std::string& error) -> std::optional<std::string> {
        if (files.contains(path)) return files[path];
        error = "No such file or directory";
        return std::nullopt;
      },
      scrutiny);
}

std::shared_ptr<const NodeConfig> ConfigOf(const NodeSetup& setup) {
  const LoadedConfig loaded = LoadText(setup.Toml(), setup.files);
  std::string faults;
  for (const Diagnostic& diagnostic : loaded.diagnostics) faults += diagnostic.ToString() + "\n";
  if (!loaded.config) throw std::runtime_error(faults);
  return loaded.config;
}

}  // namespace bluelight
