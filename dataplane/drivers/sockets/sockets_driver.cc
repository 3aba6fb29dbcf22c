#include "dataplane/drivers/sockets/sockets_driver.h"

#include <linux/sock_diag.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <vector>

#include "dataplane/base/clock.h"
#include "dataplane/base/socket_address.h"
#include "rules/load/node_config.h"

namespace bluelight {
namespace {

constexpr int kSocketBufferBytes = 4 << 20;
// One cache line more than a datagram needs, so that the slots do not all share cache sets.
constexpr size_t kSlotBytes = kMaxDatagramSize + 1 + 64;

// The arguments of one recvmmsg or sendmmsg.
struct Batch {
  explicit Batch(size_t size) : bytes(size) {}

  void Point(size_t index, char* data, size_t size) {
    vectors[index] = {data, size};
    headers[index].msg_hdr = {.msg_name = addresses[index].get(),
                              .msg_namelen = SocketAddress::size(),
                              .msg_iov = &vectors[index],
                              .msg_iovlen = 1};
  }

  std::array<mmsghdr, Port::kBurst> headers{};
  std::array<iovec, Port::kBurst> vectors{};
  std::array<SocketAddress, Port::kBurst> addresses;
  std::array<uint8_t, Port::kBurst> listeners{};
  std::vector<char> bytes;
  size_t count = 0;
  size_t bytes_used = 0;
};

Descriptor OpenUdp(const Endpoint& endpoint, bool shared) {
  Descriptor socket = BindSocket(endpoint, SOCK_DGRAM, shared ? SO_REUSEPORT : 0);
  // Without privilege, the kernel grants no more than net.core.rmem_max and wmem_max.
  if (!SetOption(socket, SOL_SOCKET, SO_RCVBUFFORCE, kSocketBufferBytes)) {
    SetOption(socket, SOL_SOCKET, SO_RCVBUF, kSocketBufferBytes);
  }
  if (!SetOption(socket, SOL_SOCKET, SO_SNDBUFFORCE, kSocketBufferBytes)) {
    SetOption(socket, SOL_SOCKET, SO_SNDBUF, kSocketBufferBytes);
  }
  // With "don't fragment", a narrow link further on would cost the first large INVITE.
  if (endpoint.address.is_v4()) SetOption(socket, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT);
  return socket;
}

class SocketsPort final : public Port {
 public:
  SocketsPort(const NodeConfig& config, Counters& counters) : counters_(counters) {
    for (const Listener& listener : config.listeners) {
      sockets_.push_back(OpenUdp(listener.endpoint, config.workers > 1));
      watched_.push_back({sockets_.back().get(), POLLIN});
    }
    watched_.push_back({-1, POLLIN});
    for (size_t i = 0; i < kBurst; ++i)
      incoming_.Point(i, &incoming_.bytes[i * kSlotBytes], kSlotBytes);
  }

  // Each poll and each flush is a system call, so the batch is larger.
  [[nodiscard]] size_t batch() const override { return kBurst; }

  size_t Receive(Receiver& receiver, Time /*now*/) override {
    size_t total = 0;
    for (size_t listener = 0; listener < sockets_.size(); ++listener) {
      const int count =
          recvmmsg(sockets_[listener].get(), incoming_.headers.data(), kBurst, 0, nullptr);
      for (int i = 0; i < count; ++i, ++total) {
        mmsghdr& header = incoming_.headers[i];
        header.msg_hdr.msg_namelen = SocketAddress::size();
        const std::string_view datagram(&incoming_.bytes[i * kSlotBytes], header.msg_len);
        const Flow flow = {.remote = incoming_.addresses[i].ToEndpoint(),
                           .listener = static_cast<uint8_t>(listener)};
        if (!receiver.Sheds(datagram, flow)) receiver.Deliver(datagram, flow);
      }
    }
    return total;
  }

  char* Reserve(const Flow& flow, size_t size, Priority priority) override {
    Batch& batch = priority == Priority::kEmergency ? emergency_ : ordinary_;
    if (batch.count == kBurst || batch.bytes_used + size > batch.bytes.size()) Flush();
    char* room = &batch.bytes[batch.bytes_used];
    batch.addresses[batch.count] = SocketAddress(flow.remote);
    batch.listeners[batch.count] = flow.listener;
    batch.Point(batch.count++, room, size);
    batch.bytes_used += size;
    return room;
  }

  void Commit() override {}

  void Flush() override {
    Send(emergency_);
    Send(ordinary_);
  }

  void Wait(int wakeup, Duration longest) override {
    watched_.back().fd = wakeup;
    const timespec timeout = ToTimespec(longest);
    ppoll(watched_.data(), watched_.size(), &timeout, nullptr);
  }

  [[nodiscard]] uint64_t KernelDrops() const {
    uint64_t drops = 0;
    for (const Descriptor& socket : sockets_) {
      std::array<uint32_t, SK_MEMINFO_VARS> memory{};
      socklen_t size = sizeof memory;
      getsockopt(socket.get(), SOL_SOCKET, SO_MEMINFO, memory.data(), &size);
      drops += memory[SK_MEMINFO_DROPS];
    }
    return drops;
  }

 private:
  void Send(Batch& batch) {
    for (size_t at = 0; at < batch.count;) {
      size_t end = at + 1;
      while (end < batch.count && batch.listeners[end] == batch.listeners[at]) ++end;
      const int sent =
          sendmmsg(sockets_[batch.listeners[at]].get(), &batch.headers[at], end - at, 0);
      // One datagram that cannot go must not take the rest with it.
      if (sent <= 0) counters_.Add(Counter::kDroppedSendFailed);
      at += std::max(sent, 1);
    }
    batch.count = batch.bytes_used = 0;
  }

  Counters& counters_;
  std::vector<Descriptor> sockets_;
  std::vector<pollfd> watched_;
  Batch incoming_{kBurst * kSlotBytes};
  Batch emergency_{2 * kSlotBytes};
  Batch ordinary_{2 * kSlotBytes};
};

class SocketsDriver final : public Driver {
 public:
  SocketsDriver(const NodeConfig& config, WorkerCounters& counters) {
    // SO_REUSEPORT would also let another node share the port. A first bind without it detects one.
    for (const Listener& listener : config.listeners) {
      const Descriptor exclusive = BindSocket(listener.endpoint, SOCK_DGRAM, 0);
    }
    for (Counters& own : counters) ports_.emplace_back(config, own);
  }

  Port& port(size_t worker) override { return ports_[worker]; }

  [[nodiscard]] uint64_t Lost(Counter counter) const override {
    uint64_t lost = 0;
    if (counter != Counter::kDroppedByKernel) return lost;
    for (const SocketsPort& port : ports_) lost += port.KernelDrops();
    return lost;
  }

 private:
  std::deque<SocketsPort> ports_;
};

}  // namespace

std::unique_ptr<Driver> OpenSocketsDriver(const NodeConfig& config, WorkerCounters& counters) {
  return std::make_unique<SocketsDriver>(config, counters);
}

}  // namespace bluelight
