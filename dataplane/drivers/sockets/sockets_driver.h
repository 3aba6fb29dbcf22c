// The default driver: kernel UDP sockets, with no privileges, and no CPU when idle.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_SOCKETS_SOCKETS_DRIVER_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_SOCKETS_SOCKETS_DRIVER_H_

#include <memory>

#include "dataplane/base/port.h"
#include "rules/load/node_config.h"

namespace bluelight {

// Gives each worker its own socket on each listener. Throws `StartError`.
[[nodiscard]] std::unique_ptr<Driver> OpenSocketsDriver(const NodeConfig& config,
                                                        WorkerCounters& counters);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_SOCKETS_SOCKETS_DRIVER_H_
