// An Ethernet device of DPDK's, configured and started.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_DEVICE_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_DEVICE_H_

#include <rte_ethdev.h>

#include <deque>
#include <memory>

#include "dataplane/drivers/dpdk/frame_queue.h"
#include "rules/load/dataplane_config.h"

namespace bluelight {

struct DeviceLayout {
  size_t queues = 1;              // At most. The device may have fewer.
  size_t receive_frame = 2048;    // The largest frame that it may hand us.
  size_t receive_buffers = 4096;  // For each queue.
};

class DeviceQueue final : public FrameQueue {
 public:
  DeviceQueue(uint16_t device, uint16_t queue, const DeviceLayout& layout, size_t frame_size,
              int socket)
      : FrameQueue(frame_size, socket),
        receive_buffers(layout.receive_buffers, layout.receive_frame, socket),
        device_(device),
        queue_(queue) {}

  size_t Receive(rte_mbuf** frames, size_t room) override {
    return rte_eth_rx_burst(device_, queue_, frames, room);
  }
  size_t Transmit(rte_mbuf** frames, size_t count) override {
    return rte_eth_tx_burst(device_, queue_, frames, count);
  }

  MbufPool receive_buffers;

 private:
  uint16_t device_;
  uint16_t queue_;
};

class Device {
 public:
  // Throws `StartError`.
  Device(uint16_t id, const DpdkConfig& config, const DeviceLayout& layout);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  [[nodiscard]] uint16_t id() const { return id_; }
  [[nodiscard]] size_t queues() const { return queues_.size(); }
  [[nodiscard]] DeviceQueue& queue(size_t index) { return queues_[index]; }
  [[nodiscard]] const MacAddress& mac() const { return mac_; }
  [[nodiscard]] bool offloads_udp_checksum() const { return offloads_udp_checksum_; }
  // Frames that were missed, damaged or found no buffer.
  [[nodiscard]] uint64_t LostFrames() const;

 private:
  void SetUpAddress(const DpdkConfig& config);

  uint16_t id_;
  std::deque<DeviceQueue> queues_;
  MacAddress mac_{};
  bool offloads_udp_checksum_ = false;
};

struct OpenedPort {
  uint16_t id;
  DeviceLayout layout;
  bool is_virtual;
};

// Starts EAL and finds the configured port, filling in what the settings leave open. Throws
// `StartError`.
[[nodiscard]] OpenedPort OpenPort(DpdkConfig& dpdk, size_t queues, size_t more_megabytes = 0);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_DEVICE_H_
