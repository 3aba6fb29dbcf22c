// Lends the kernel's TCP stack to a DPDK port, through a TAP device that has the port's addresses.
//
// The device is in a network namespace that only the calling thread enters. So the host's own
// addresses and routes are not touched, and nothing is left behind. ARP and neighbour discovery
// stay with the port.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_TAP_BRIDGE_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_TAP_BRIDGE_H_

#include <vector>

#include "dataplane/net/wire.h"
#include "dataplane/queues/kernel_link.h"
#include "rules/base/counters.h"
#include "rules/load/node_config.h"

namespace bluelight {

class TapBridge {
 public:
  // Throws `StartError`.
  TapBridge(const NodeConfig& config, KernelLink& link, Counters& counters);

  // Readable when the kernel has something to send.
  [[nodiscard]] int descriptor() const { return tap_.get(); }
  [[nodiscard]] bool has_work() const;
  // Moves a bounded number of packets each way.
  void Exchange();

 private:
  void WriteToKernel(Octets packet);

  KernelLink& link_;
  Counters& counters_;
  Descriptor tap_;
  std::vector<uint8_t> frame_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_TAP_BRIDGE_H_
