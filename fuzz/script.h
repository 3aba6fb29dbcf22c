// The files of a script, loaded as a configuration.

#ifndef BLUELIGHT_FUZZ_SCRIPT_H_
#define BLUELIGHT_FUZZ_SCRIPT_H_

#include <map>
#include <optional>
#include <string>

#include "fuzz/steps.h"
#include "rules/load/load.h"

namespace bluelight {

using ScriptFiles = std::map<std::string, std::string, std::less<>>;

[[nodiscard]] inline LoadedConfig LoadScripted(const ScriptFiles& files,
                                               Scrutiny scrutiny = Scrutiny::kQuick) {
  const auto read = [&files](const std::string& path, std::string& error) {
    error = "there is no such file";
    return files.contains(path) ? std::optional(files.at(path)) : std::nullopt;
  };
  return LoadConfig("node.toml", read, scrutiny);
}

}  // namespace bluelight

#endif  // BLUELIGHT_FUZZ_SCRIPT_H_
