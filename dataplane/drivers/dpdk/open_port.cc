// Finding and creating the port that the configuration names.

#include <rte_dev.h>
#include <rte_ethdev.h>
#include <sys/mman.h>

#include <numeric>

#include "dataplane/drivers/dpdk/device.h"
#include "dataplane/drivers/dpdk/eal.h"
#include "parser/text.h"
#include "parser/values.h"

namespace bluelight {
namespace {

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

OpenedPort OpenPort(DpdkConfig& dpdk, size_t queues, size_t more_megabytes) {
  const bool is_virtual = dpdk.port.find(':') >= dpdk.port.find(',');
  DeviceLayout layout = {.queues = queues, .receive_frame = FrameSizeFor(dpdk.mtu)};
  if (dpdk.port.starts_with("net_af_packet")) TuneAfPacket(dpdk.port, layout);
  if (dpdk.port.starts_with("net_af_xdp")) layout.receive_buffers *= 2;
  // The MAC address that a TAP device reports is that of the kernel's end, so we need another.
  if (dpdk.port.starts_with("net_tap") && !dpdk.mac) dpdk.mac = {{2, 0x62, 0x6C, 0x75, 0x65, 1}};

  const size_t queue_bytes = (layout.receive_buffers * (layout.receive_frame + 1024)) +
                             ((FrameQueue::kTransmitBuffers + FrameQueue::kEmergencyBuffers) *
                              (FrameSizeFor(dpdk.mtu) + 1024));
  StartEal({.pci_device = is_virtual ? "" : dpdk.port,
            .huge_pages = dpdk.huge_pages.value_or(!is_virtual),
            .megabytes = 32 + more_megabytes + ((2 * layout.queues * queue_bytes) >> 20U),
            .extra_arguments = dpdk.eal});
  return {FindPort(dpdk.port, is_virtual), layout, is_virtual};
}

}  // namespace bluelight
