#include "dataplane/dpdk/dpdk_driver.h"

#include <rte_dev.h>
#include <rte_ethdev.h>
#include <sys/mman.h>

#include <numeric>

#include "dataplane/dpdk/queue_port.h"

namespace bluelight {
namespace {

class DpdkDriver final : public Driver {
 public:
  struct Traits {
    bool is_virtual = true;
    std::optional<MacAddress> only_neighbour;
  };

  DpdkDriver(uint16_t id, const DeviceLayout& layout, const Traits& traits, const Config& config,
             const DpdkConfig& dpdk, WorkerCounters& counters)
      : device_(id, dpdk, layout), interface_(config, device_.mac()) {
    interface_.offloads_udp_checksum = device_.offloads_udp_checksum();
    interface_.is_virtual = traits.is_virtual;
    interface_.only_neighbour = traits.only_neighbour;
    for (size_t worker = 0; worker < counters.size(); ++worker) {
      if (worker < device_.queues()) {
        queues_.emplace_back(device_, worker, interface_, counters[worker], dpdk.busy_poll);
      } else {
        queues_[worker % queues_.size()].TransmitFor(
            relays_.emplace_back(counters[worker], dpdk.busy_poll));
      }
    }
    if (dpdk.streams && !traits.only_neighbour) kernel_.emplace();
    for (QueuePort& queue : queues_) {
      if (kernel_) queue.ConnectToKernel(*kernel_);
      for (QueuePort& sibling : queues_) {
        if (&queue != &sibling) queue.ListenTo(sibling);
      }
    }
  }

  Port& port(size_t worker) override {
    if (worker < queues_.size()) return queues_[worker];
    return relays_[worker - queues_.size()];
  }

  KernelLink* kernel_link() override { return kernel_ ? &*kernel_ : nullptr; }

  [[nodiscard]] uint64_t Lost(Counter counter) const override {
    return counter == Counter::kDroppedByPort ? device_.LostFrames() : 0;
  }

 private:
  Device device_;
  Interface interface_;
  std::optional<KernelLink> kernel_;
  std::deque<RelayPort> relays_;
  std::deque<QueuePort> queues_;
};

std::optional<size_t> NumberArgument(const std::string& device, const std::string& name) {
  const std::optional<Parameter> argument = FindParameter(device, name);
  return argument ? ParseDecimal(argument->value) : std::nullopt;
}

bool CanLock(size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
  if (memory != MAP_FAILED) munmap(memory, bytes);
  return memory != MAP_FAILED;
}

// Fills in the arguments that the operator has left open. The kernel puts IPv4 fragments together
// before net_af_packet sees them, and the driver then cuts the frame to `framesz` without a word.
// So the frames are nearly as large as an mbuf can be. The driver also locks its rings in memory,
// so under a low RLIMIT_MEMLOCK there is one queue, and a shorter one.
void TuneAfPacket(std::string& device, DeviceLayout& layout) {
  constexpr size_t kLargestFrame = 65024;
  constexpr size_t kUsualDepth = 512;
  const auto choose = [&device](const std::string& name, size_t value) {
    const std::optional<size_t> given = NumberArgument(device, name);
    if (!given) device += "," + name + "=" + std::to_string(value);
    return given.value_or(value);
  };
  const size_t frame = choose("framesz", kLargestFrame);
  // The driver takes the frames to lie end to end, so a block may have no bytes left over.
  const size_t block = choose("blocksz", std::lcm(frame, getpagesize()));
  const size_t per_block = std::max<size_t>(block / std::max<size_t>(frame, 1), 1);
  const auto fits = [&](size_t queues, size_t depth) {
    return CanLock(2 * queues * depth / per_block * block);
  };
  const size_t queues = choose("qpairs", fits(layout.queues, kUsualDepth) ? layout.queues : 1);
  if (queues > layout.queues) {
    throw StartError(
        "dataplane.dpdk.port: qpairs is more than the workers, so frames would be lost");
  }
  size_t depth = kUsualDepth;
  while (depth > per_block && !fits(queues, depth)) --depth;
  choose("framecnt", std::max<size_t>(depth / per_block, 1) * per_block);

  layout.receive_frame = std::clamp(frame, layout.receive_frame, kLargestFrame);
  layout.receive_buffers = 128;  // The kernel's ring does the queueing.
}

uint16_t FindPort(const std::string& device, bool is_virtual) {
  if (is_virtual && rte_dev_probe(device.c_str()) != 0) {
    throw StartError(
        "DPDK cannot create " + device +
        "; check that its interface exists, that its driver (librte-net-*) is installed, "
        "and that we have CAP_NET_ADMIN and CAP_NET_RAW");
  }
  const auto id = static_cast<uint16_t>(rte_eth_find_next(0));
  if (id == RTE_MAX_ETHPORTS) {
    throw StartError(
        "DPDK finds no port at " + device +
        "; bind it with dpdk-devbind.py --bind=vfio-pci, and check that we may open /dev/vfio");
  }
  return id;
}

}  // namespace

std::unique_ptr<Driver> OpenDpdkDriver(const Config& config, WorkerCounters& counters) {
  DpdkConfig dpdk = config.dataplane.dpdk;
  const bool is_virtual = dpdk.port.find(':') >= dpdk.port.find(',');
  DeviceLayout layout = {.queues = counters.size(), .receive_frame = Device::FrameSize(dpdk)};
  if (dpdk.port.starts_with("net_af_packet")) TuneAfPacket(dpdk.port, layout);
  if (dpdk.port.starts_with("net_af_xdp")) layout.receive_buffers *= 2;
  // A TAP device's own address is that of the kernel's end.
  if (dpdk.port.starts_with("net_tap") && !dpdk.mac) dpdk.mac = {{2, 0x62, 0x6C, 0x75, 0x65, 1}};

  const size_t queue_bytes =
      (layout.receive_buffers * (layout.receive_frame + 1024)) +
      ((Device::kTransmitBuffers + Device::kEmergencyBuffers) * (Device::FrameSize(dpdk) + 1024));
  StartEal({.pci_device = is_virtual ? "" : dpdk.port,
            .huge_pages = dpdk.huge_pages.value_or(!is_virtual),
            .megabytes = 32 + ((2 * layout.queues * queue_bytes) >> 20U),
            .extra_arguments = dpdk.eal});
  return std::make_unique<DpdkDriver>(FindPort(dpdk.port, is_virtual), layout,
                                      DpdkDriver::Traits{is_virtual}, config, dpdk, counters);
}

std::unique_ptr<Driver> AdoptDpdkPort(uint16_t port, const MacAddress& only_neighbour,
                                      const Config& config, WorkerCounters& counters) {
  const DpdkConfig& dpdk = config.dataplane.dpdk;
  const DeviceLayout layout = {counters.size(), Device::FrameSize(dpdk), 64};
  return std::make_unique<DpdkDriver>(port, layout, DpdkDriver::Traits{false, only_neighbour},
                                      config, dpdk, counters);
}

}  // namespace bluelight
