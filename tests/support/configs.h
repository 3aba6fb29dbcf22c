// Configurations for tests, read from memory.

#ifndef BLUELIGHT_TESTS_SUPPORT_CONFIGS_H_
#define BLUELIGHT_TESTS_SUPPORT_CONFIGS_H_

#include <map>
#include <memory>
#include <string>

#include "rules/load/load.h"

namespace bluelight {

using Files = std::map<std::string, std::string>;

// The usual test node, with settings added to each of its tables. The core is 192.0.2.0/24. The
// PSAPs are outside it: the default at 203.0.113.20, north at .21 and south at .22.
struct NodeSetup {
  [[nodiscard]] std::string Toml() const;

  std::string top;
  std::string emergency;
  std::string pcscf = R"(ecscf = "sip:192.0.2.1:5070")";
  std::string ecscf;
  std::string routing = R"(psap = [{ uri = "sip:north@203.0.113.21", cells = ["001-01-0A1B"] },
                                   { uri = "sip:south@203.0.113.22", cells = ["001-01-0C2D"] }])";
  std::string tables;  // Whole tables, for the end of the file.
  std::string limits = "transactions = 256\ncalls = 256\nregistrations = 256";
  std::string probes = "enabled = false";
  Files files;
  std::string default_psap = "sip:default@203.0.113.20";
};

// The text is "node.toml".
[[nodiscard]] LoadedConfig LoadText(const std::string& toml, Files files = {},
                                    Scrutiny scrutiny = Scrutiny::kQuick);
// Throws if it is not valid.
[[nodiscard]] std::shared_ptr<const NodeConfig> ConfigOf(const NodeSetup& setup);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_CONFIGS_H_
