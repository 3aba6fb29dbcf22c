// Where a worker's frames come from and go to: a queue of a device, or a program that embeds us.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_FRAME_QUEUE_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_FRAME_QUEUE_H_

#include <algorithm>

#include "dataplane/drivers/dpdk/mbuf_pool.h"

namespace bluelight {

class FrameQueue {
 public:
  static constexpr size_t kTransmitBuffers = 2048;
  static constexpr size_t kEmergencyBuffers = 1024;

  // Throws `StartError`.
  FrameQueue(size_t frame_size, int socket)
      : buffers(kTransmitBuffers, frame_size, socket),
        emergency_buffers(kEmergencyBuffers, frame_size, socket) {}
  virtual ~FrameQueue() = default;

  // As `rte_eth_rx_burst` and `rte_eth_tx_burst`.
  [[nodiscard]] virtual size_t Receive(rte_mbuf** frames, size_t room) = 0;
  [[nodiscard]] virtual size_t Transmit(rte_mbuf** frames, size_t count) = 0;

  MbufPool buffers;
  MbufPool emergency_buffers;  // For when ordinary frames have taken all the others.
};

[[nodiscard]] inline size_t FrameSizeFor(size_t mtu) {
  constexpr size_t kOverhead = 14 + (2 * 4) + 4;  // Ethernet, two VLAN tags and the CRC.
  return RTE_ALIGN_CEIL(std::max<size_t>(mtu + kOverhead, 2048), 1024);
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_FRAME_QUEUE_H_
