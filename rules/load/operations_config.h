// The settings for a node's metrics, control socket, call log, trace and Redis.

#ifndef BLUELIGHT_RULES_LOAD_OPERATIONS_CONFIG_H_
#define BLUELIGHT_RULES_LOAD_OPERATIONS_CONFIG_H_

#include <cstdint>
#include <optional>
#include <string>

#include "rules/base/endpoint.h"

namespace bluelight {

struct MetricsConfig {
  static constexpr uint16_t kPort = 9112;

  bool operator==(const MetricsConfig&) const = default;

  bool enabled = true;
  std::optional<Endpoint> listen;
};

struct ControlConfig {
  bool operator==(const ControlConfig&) const = default;

  bool enabled = true;
  std::string socket;  // Empty for the usual place.
};

struct CallLogConfig {
  std::string file;  // Empty for none.
  bool identity = false;
  bool position = false;
};

struct TraceConfig {
  static constexpr uint16_t kHepPort = 9060;

  [[nodiscard]] bool is_on() const { return !file.empty() || hep; }
  bool operator==(const TraceConfig&) const = default;

  std::string file;
  size_t max_megabytes = 1024;
  std::optional<Endpoint> hep;
  uint32_t hep_id = 0;
  bool emergency_only = false;
};

struct RedisConfig {
  bool operator==(const RedisConfig&) const = default;

  std::string host;
  uint16_t port = 6379;
  std::string user;
  std::string password;
  std::string prefix;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_OPERATIONS_CONFIG_H_
