// What is fixed once an engine or a node has started.

#include <algorithm>
#include <tuple>

#include "rules/load/load.h"
#include "rules/load/node_config.h"

namespace bluelight {

std::string NeedsRestart(const NodeConfig& running, const NodeConfig& next) {
  const auto differ = [&](auto part_of) { return part_of(running) != part_of(next); };
  const auto place = [](const Listener& each) {
    return std::tie(each.role, each.endpoint, each.tls_port);
  };
  const auto sizes = [](const NodeConfig& config) {
    const Limits& limits = config.limits;
    return std::tie(limits.transactions, limits.calls, limits.registrations, limits.subscriptions,
                    limits.emergency_reserve_percent);
  };
  const auto lrf = [](const NodeConfig& config) {
    const LrfConfig own = config.lrf.value_or(LrfConfig());
    return std::tuple(own.references, own.pool_of, own.http_listen, own.https);
  };
  const auto threads = [](const NodeConfig& config) {
    const DataplaneConfig& dataplane = config.dataplane;
    return std::tie(dataplane.driver, config.workers, dataplane.cores, dataplane.dpdk);
  };
  const std::initializer_list<std::pair<std::string_view, bool>> parts = {
      {"the roles or where they listen",
       !std::ranges::equal(running.listeners, next.listeners, {}, place, place)},
      {"the key in secret_file (signing_key_files can change at any time)",
       running.key != next.key},
      {"whether pcscf.icscf is set", differ([](const NodeConfig& config) {
         return config.pcscf && !config.pcscf->icscf.empty();
       })},
      {"the sizes under [limits]", differ(sizes)},
      {"lrf.references or the LRF's HTTP server", differ(lrf)},
      {"[dataplane]", differ(threads)},
      {"[connections]", running.dataplane.connections != next.dataplane.connections},
      {"[dns]", running.dataplane.name_servers != next.dataplane.name_servers},
      {"whether [tls] is set", running.dataplane.tls.has_value() != next.dataplane.tls.has_value()},
      {"[metrics]", running.metrics != next.metrics},
      {"[redis]", running.redis != next.redis},
      {"[control]", running.control != next.control}};
  for (const auto& [name, changed] : parts) {
    if (changed) return "a change to " + std::string(name) + " needs a restart";
  }
  return {};
}

}  // namespace bluelight
