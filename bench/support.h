// What the benchmarks of the engine share.

#ifndef BLUELIGHT_BENCH_SUPPORT_H_
#define BLUELIGHT_BENCH_SUPPORT_H_

#include <array>
#include <memory>
#include <stdexcept>
#include <string>

#include "parser/message.h"
#include "rules/base/endpoint.h"
#include "rules/load/load.h"

namespace bluelight {

// Throws if something is not as it must be.
inline void Verify(bool holds, std::string_view what) {
  if (!holds) throw std::runtime_error("wrong output: " + std::string(what));
}

// Any file that it names is a boundary around the position in the samples.
inline std::shared_ptr<const NodeConfig> ConfigFrom(const std::string& toml) {
  const LoadedConfig loaded =
      LoadConfig("bench", [&toml](const std::string& path, std::string& /*error*/) -> std::string {
        return path == "bench"
                   ? toml
                   : R"({"type":"Polygon","coordinates":[[[16,48],[17,48],[17,49],[16,49],[16,48]]]})";
      });
  if (!loaded.config) throw std::runtime_error(loaded.diagnostics.front().ToString());
  return loaded.config;
}

// Each number has an address of its own. Nothing is ever sent there.
inline Endpoint HandsetAt(size_t number) {
  const std::array<uint8_t, 4> address = {10, static_cast<uint8_t>(number / 64000),
                                          static_cast<uint8_t>(number / 250),
                                          static_cast<uint8_t>(1 + (number % 250))};
  return {IpAddress::FromOctets(address), 5060};
}

inline std::string LinesOf(const Message& message, HeaderId id) {
  std::string lines;
  for (const Field* field = message.Find(id); field != nullptr; field = message.Next(*field))
    lines += message.Line(*field);
  return lines;
}

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_SUPPORT_H_
