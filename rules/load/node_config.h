// All that a configuration file says: the engine's settings, and those of the node around it.
//
// The node's are read here because the library, which has no dataplane, takes and checks the same
// file.

#ifndef BLUELIGHT_RULES_LOAD_NODE_CONFIG_H_
#define BLUELIGHT_RULES_LOAD_NODE_CONFIG_H_

#include "rules/config/config.h"
#include "rules/load/dataplane_config.h"
#include "rules/load/operations_config.h"

namespace bluelight {

struct NodeConfig : Config {
  DataplaneConfig dataplane;
  MetricsConfig metrics;
  ControlConfig control;
  CallLogConfig call_log;
  TraceConfig trace;
  std::optional<RedisConfig> redis;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_NODE_CONFIG_H_
