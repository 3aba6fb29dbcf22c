#include "dataplane/services/streams/tap_bridge.h"

#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <net/route.h>
#include <sched.h>
#include <sys/ioctl.h>

#include <algorithm>

#include "dataplane/base/socket_address.h"
#include "dataplane/net/decode.h"
#include "dataplane/net/encode.h"
#include "rules/base/bytes.h"

namespace bluelight {
namespace {

constexpr const char* kName = "bluelight";
constexpr MacAddress kKernelMac = {2, 0, 0, 0, 0, 1};
constexpr MacAddress kPortMac = {2, 0, 0, 0, 0, 2};
constexpr size_t kBatch = 256;

void Check(int result, const std::string& step) {
  if (result >= 0) return;
  throw StartError("TCP on a DPDK port: cannot " + step + ": " + ErrorText(errno) +
                   "; it needs /dev/net/tun, CAP_NET_ADMIN and CAP_SYS_ADMIN, or set "
                   "dataplane.dpdk.tcp = false");
}

ifreq RequestFor(const std::string& name) {
  ifreq request{};
  name.copy(request.ifr_name, IFNAMSIZ - 1);
  return request;
}

void AddIpv4(const IpAddress& address, size_t index) {
  const Descriptor control(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  std::string label = kName + (":" + std::to_string(index));
  ifreq request = RequestFor(label);
  std::memcpy(&request.ifr_addr, SocketAddress({address, 0}).get(), sizeof request.ifr_addr);
  Check(ioctl(control.get(), SIOCSIFADDR, &request), "add an address");
  std::memset(&request.ifr_netmask.sa_data[2], 0xFF, 4);
  Check(ioctl(control.get(), SIOCSIFNETMASK, &request), "set a netmask");
  rtentry route{};
  route.rt_dst.sa_family = route.rt_genmask.sa_family = AF_INET;
  route.rt_flags = RTF_UP;
  route.rt_dev = label.data();
  if (ioctl(control.get(), SIOCADDRT, &route) != 0 && errno != EEXIST) Check(-1, "add a route");
}

void AddIpv6(const IpAddress& address) {
  const Descriptor control(socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const int device = static_cast<int>(if_nametoindex(kName));
  // The kernel's in6_ifreq, whose header clashes with those of the C library.
  const struct {
    IpAddress address;
    uint32_t prefix;
    int device;
  } request = {address, 128, device};
  Check(ioctl(control.get(), SIOCSIFADDR, &request), "add an address");
  in6_rtmsg route{};
  route.rtmsg_flags = RTF_UP;
  route.rtmsg_ifindex = device;
  if (ioctl(control.get(), SIOCADDRT, &route) != 0 && errno != EEXIST) Check(-1, "add a route");
  // The address becomes usable a moment later, from a work queue.
  for (int wait = 0; wait < 2000 && bind(control.get(), SocketAddress({address, 0}).get(),
                                         SocketAddress::size()) != 0;
       ++wait) {
    usleep(1000);
  }
}

Descriptor OpenTap(uint16_t mtu) {
  Check(unshare(CLONE_NEWNET), "make a network namespace");
  Descriptor tap(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  Check(tap.get(), "open /dev/net/tun");
  ifreq request = RequestFor(kName);
  request.ifr_flags = IFF_TAP | IFF_NO_PI;
  Check(ioctl(tap.get(), TUNSETIFF, &request), "make a TAP device");

  const Descriptor control(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  request.ifr_hwaddr.sa_family = ARPHRD_ETHER;
  std::memcpy(request.ifr_hwaddr.sa_data, kKernelMac.data(), kKernelMac.size());
  Check(ioctl(control.get(), SIOCSIFHWADDR, &request), "set a MAC address");
  request.ifr_mtu = mtu;
  Check(ioctl(control.get(), SIOCSIFMTU, &request), "set the MTU");
  request.ifr_flags = IFF_UP | IFF_NOARP;
  Check(ioctl(control.get(), SIOCSIFFLAGS, &request), "bring the TAP device up");
  return tap;
}

}  // namespace

TapBridge::TapBridge(const NodeConfig& config, KernelLink& link, Counters& counters)
    : link_(link),
      counters_(counters),
      tap_(OpenTap(config.dataplane.dpdk.mtu)),
      frame_(2 * kMaxDatagramSize) {
  std::vector<IpAddress> added;
  for (const Listener& listener : config.listeners) {
    const IpAddress& address = listener.endpoint.address;
    if (std::ranges::find(added, address) != added.end()) continue;
    address.is_v4() ? AddIpv4(address, added.size()) : AddIpv6(address);
    added.push_back(address);
  }
}

bool TapBridge::has_work() const {
  return std::ranges::any_of(link_.inward, [](ByteRing& ring) { return ring.Front() != nullptr; });
}

void TapBridge::Exchange() {
  for (ByteRing& ring : link_.inward) {
    for (size_t i = 0; i < kBatch && ring.Front() != nullptr; ++i, ring.Pop())
      WriteToKernel(AsOctets(ring.Front()->bytes()));
  }
  size_t moved = 0;
  for (ssize_t size = 0;
       moved < kBatch && (size = read(tap_.get(), frame_.data(), frame_.size())) > 0; ++moved) {
    LinkFrame frame;
    IpPacket packet;
    // The kernel's own chatter, such as router solicitations, stays in the namespace.
    if (DecodeEthernet(std::span(frame_).first(size), frame) || DecodeIp(frame.payload, packet) ||
        packet.protocol != kProtocolTcp) {
      continue;
    }
    if (!link_.outward.Push({.remote = {packet.destination}}, AsText(frame.payload))) {
      counters_.Add(Counter::kDroppedStreamQueueFull);
    }
  }
  if (moved != 0) link_.port_side->Notify();
}

void TapBridge::WriteToKernel(Octets packet) {
  uint8_t* payload = WriteEthernet(frame_.data(), {kKernelMac, kPortMac},
                                   packet[0] / 16 == 4 ? kEtherIpv4 : kEtherIpv6);
  CopyBytes(packet, payload);
  FinishTcpChecksum({payload, packet.size()});
  if (write(tap_.get(), frame_.data(), kEthernetHeader + packet.size()) < 0)
    counters_.Add(Counter::kDroppedSendFailed);
}

}  // namespace bluelight
