// The IP packets that pass between a DPDK port and the kernel's TCP stack.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_KERNEL_LINK_H_
#define BLUELIGHT_DATAPLANE_QUEUES_KERNEL_LINK_H_

#include <deque>

#include "dataplane/queues/byte_ring.h"
#include "dataplane/queues/wakeup.h"

namespace bluelight {

struct KernelLink {
  static constexpr size_t kRingBytes = size_t{2} << 20U;

  std::deque<ByteRing> inward;   // One from each queue of the port.
  ByteRing outward{kRingBytes};  // To the first queue.
  Wakeup* kernel_side = nullptr;
  Wakeup* port_side = nullptr;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_KERNEL_LINK_H_
