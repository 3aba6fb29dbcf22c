#include "dataplane/drivers/dpdk/dpdk_driver.h"

#include "dataplane/drivers/dpdk/device.h"
#include "dataplane/drivers/dpdk/queue_port.h"

namespace bluelight {
namespace {

class DpdkDriver final : public Driver {
 public:
  struct Traits {
    bool is_virtual = true;
    std::optional<MacAddress> only_neighbour;
  };

  DpdkDriver(uint16_t id, const DeviceLayout& layout, const Traits& traits,
             const NodeConfig& config, const DpdkConfig& dpdk, WorkerCounters& counters)
      : device_(id, dpdk, layout), interface_(config, device_.mac()) {
    interface_.offloads_udp_checksum = device_.offloads_udp_checksum();
    interface_.is_virtual = traits.is_virtual;
    interface_.only_neighbour = traits.only_neighbour;
    for (size_t worker = 0; worker < counters.size(); ++worker) {
      if (worker < device_.queues()) {
        queues_.emplace_back(device_.queue(worker), worker, device_.queues(), interface_,
                             counters[worker], dpdk.busy_poll);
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

}  // namespace

std::unique_ptr<Driver> OpenDpdkDriver(const NodeConfig& config, WorkerCounters& counters) {
  DpdkConfig dpdk = config.dataplane.dpdk;
  const OpenedPort port = OpenPort(dpdk, counters.size());
  return std::make_unique<DpdkDriver>(port.id, port.layout, DpdkDriver::Traits{port.is_virtual},
                                      config, dpdk, counters);
}

std::unique_ptr<Driver> AdoptDpdkPort(uint16_t port, const MacAddress& only_neighbour,
                                      const NodeConfig& config, WorkerCounters& counters) {
  const DpdkConfig& dpdk = config.dataplane.dpdk;
  const DeviceLayout layout = {counters.size(), FrameSizeFor(dpdk.mtu), 64};
  return std::make_unique<DpdkDriver>(port, layout, DpdkDriver::Traits{false, only_neighbour},
                                      config, dpdk, counters);
}

}  // namespace bluelight
