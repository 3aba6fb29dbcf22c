// Loading a configuration. docs/configuration.md lists the keys.
//
//   LoadedConfig loaded = LoadConfig("node.toml", read_file);
//   for (const Diagnostic& problem : loaded.diagnostics) std::cerr << problem.ToString() << "\n";
//   if (loaded.config) Engine engine(loaded.config, ...);

#ifndef BLUELIGHT_RULES_LOAD_LOAD_H_
#define BLUELIGHT_RULES_LOAD_LOAD_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rules/load/node_config.h"

namespace bluelight {

struct Diagnostic {
  enum class Severity : uint8_t { kError, kWarning };

  // "file:line:column: error: cause", as compilers write it.
  [[nodiscard]] std::string ToString() const;

  Severity severity = Severity::kError;
  std::string file;
  size_t line = 0;  // From 1. 0 if the whole file is meant.
  size_t column = 0;
  std::string cause;
};

struct LoadedConfig {
  std::shared_ptr<const NodeConfig> config;  // Null if there was an error.
  std::vector<Diagnostic> diagnostics;       // All that were found, in the order of their lines.
};

// Returns a file's bytes, or nothing after putting the cause in `error`.
using FileReader =
    std::function<std::optional<std::string>(const std::string& path, std::string& error)>;

enum class Scrutiny : uint8_t {
  kQuick,
  kThorough,  // Also warns of boundaries that cross themselves, overlap or look misplaced.
};

// Reads the file and those it names, which are relative to it.
[[nodiscard]] LoadedConfig LoadConfig(const std::string& path, const FileReader& read_file,
                                      Scrutiny scrutiny = Scrutiny::kQuick);

// Says why a running engine or node cannot change to `next`. Empty if it can.
[[nodiscard]] std::string NeedsRestart(const NodeConfig& running, const NodeConfig& next);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_LOAD_H_
