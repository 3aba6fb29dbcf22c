// An Ethernet device of DPDK's, configured and started.

#ifndef BLUELIGHT_DATAPLANE_DPDK_DEVICE_H_
#define BLUELIGHT_DATAPLANE_DPDK_DEVICE_H_

#include <deque>
#include <memory>

#include "dataplane/dpdk/mbuf_pool.h"
#include "rules/config/dataplane_config.h"

namespace bluelight {

struct DeviceLayout {
  size_t queues = 1;              // At most. The device may have fewer.
  size_t receive_frame = 2048;    // The largest frame that it may hand us.
  size_t receive_buffers = 4096;  // For each queue.
};

// The buffers for one queue.
struct QueuePools {
  MbufPool receive;
  MbufPool transmit;
  MbufPool emergency;  // For when ordinary frames have taken all of `transmit`.
};

class Device {
 public:
  static constexpr size_t kTransmitBuffers = 2048;
  static constexpr size_t kEmergencyBuffers = 1024;

  // Throws `StartError`.
  Device(uint16_t id, const DpdkConfig& config, const DeviceLayout& layout);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  [[nodiscard]] static size_t FrameSize(const DpdkConfig& config);

  [[nodiscard]] uint16_t id() const { return id_; }
  [[nodiscard]] size_t queues() const { return pools_.size(); }
  [[nodiscard]] QueuePools& pools(size_t queue) { return *pools_[queue]; }
  [[nodiscard]] const MacAddress& mac() const { return mac_; }
  [[nodiscard]] bool offloads_udp_checksum() const { return offloads_udp_checksum_; }
  // Frames that were missed, damaged or found no buffer.
  [[nodiscard]] uint64_t LostFrames() const;

 private:
  void SetUpAddress(const DpdkConfig& config);

  uint16_t id_;
  std::deque<std::unique_ptr<QueuePools>> pools_;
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

#endif  // BLUELIGHT_DATAPLANE_DPDK_DEVICE_H_
