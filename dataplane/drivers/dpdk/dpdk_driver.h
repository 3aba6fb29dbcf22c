// The driver that owns a DPDK port and is a host on its link.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_DPDK_DRIVER_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_DPDK_DRIVER_H_

#include <memory>
#include <optional>

#include "dataplane/base/port.h"
#include "rules/load/dataplane_config.h"
#include "rules/load/node_config.h"

namespace bluelight {

// Starts EAL and the configured port. Throws `StartError`.
[[nodiscard]] std::unique_ptr<Driver> OpenDpdkDriver(const NodeConfig& config,
                                                     WorkerCounters& counters);

// The same over a port that already exists. It uses no ARP: every neighbour's MAC address is
// `only_neighbour`.
[[nodiscard]] std::unique_ptr<Driver> AdoptDpdkPort(uint16_t port, const MacAddress& only_neighbour,
                                                    const NodeConfig& config,
                                                    WorkerCounters& counters);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_DPDK_DRIVER_H_
