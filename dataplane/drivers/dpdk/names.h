// DPDK's errors, and names for its objects.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_NAMES_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_NAMES_H_

#include <rte_errno.h>

#include <random>
#include <string>

namespace bluelight {

// The text of DPDK's last error on this thread.
[[nodiscard]] inline std::string DpdkError() { return rte_strerror(rte_errno); }

// For a ring, pool or port. It is random, so that it cannot clash with an embedding program's
// names.
[[nodiscard]] inline std::string UniqueName(const std::string& kind) {
  return "bl_" + kind + std::to_string(std::random_device()());
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_NAMES_H_
