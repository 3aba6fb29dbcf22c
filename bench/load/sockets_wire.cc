#include <netinet/in.h>

#include <deque>
#include <vector>

#include "bench/load/wire.h"
#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

constexpr size_t kBatch = 32;
constexpr size_t kSlotBytes = 8192;
constexpr int kBufferBytes = 32 << 20;

// The arguments of one recvmmsg or sendmmsg, each datagram with the address of our own end.
class Datagrams {
 public:
  char* Point(size_t index, size_t size, const Endpoint& peer, const IpAddress& own) {
    Slot& slot = slots_.at(index);
    slot.peer = SocketAddress(peer);
    slot.vector = {slot.bytes.data(), std::min(size, kSlotBytes)};
    headers[index].msg_hdr = {slot.peer.get(),     SocketAddress::size(), &slot.vector, 1,
                              slot.control.data(), slot.control.size()};
    const cmsghdr kind = {CMSG_LEN(sizeof(in_pktinfo)), IPPROTO_IP, IP_PKTINFO};
    std::memcpy(slot.control.data(), &kind, sizeof kind);
    in_pktinfo info{};
    std::memcpy(&info.ipi_spec_dst, own.octets().data(), sizeof info.ipi_spec_dst);
    std::memcpy(&slot.control[CMSG_LEN(0)], &info, sizeof info);
    return slot.bytes.data();
  }

  void Give(size_t index, uint16_t own_port, const LoadWire::Taker& take) {
    in_pktinfo info{};
    std::memcpy(&info, &slots_[index].control[CMSG_LEN(0)], sizeof info);
    const Endpoint own = {
        IpAddress::FromOctets(std::bit_cast<std::array<uint8_t, 4>>(info.ipi_addr)), own_port};
    take(slots_[index].peer.ToEndpoint(), own,
         {slots_[index].bytes.data(), headers[index].msg_len});
    Point(index, kSlotBytes, own, own.address);
  }

  std::array<mmsghdr, kBatch> headers{};
  size_t count = 0;

 private:
  struct Slot {
    SocketAddress peer;
    iovec vector;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in_pktinfo))> control;
    std::array<char, kSlotBytes + 64> bytes;
  };

  std::vector<Slot> slots_ = std::vector<Slot>(kBatch);
};

class SocketsWire final : public LoadWire {
 public:
  explicit SocketsWire(std::span<const uint16_t> ports) {
    const IpAddress any = IpAddress::FromOctets(std::array<uint8_t, 4>{});
    for (const uint16_t port : ports) {
      const Descriptor& socket =
          ends_.emplace_back(port, BindSocket({any, port}, SOCK_DGRAM, 0)).socket;
      SetOption(socket, IPPROTO_IP, IP_PKTINFO, 1);
      if (!SetOption(socket, SOL_SOCKET, SO_RCVBUFFORCE, kBufferBytes))
        SetOption(socket, SOL_SOCKET, SO_RCVBUF, kBufferBytes);
      if (!SetOption(socket, SOL_SOCKET, SO_SNDBUFFORCE, kBufferBytes))
        SetOption(socket, SOL_SOCKET, SO_SNDBUF, kBufferBytes);
    }
    for (size_t i = 0; i < kBatch; ++i) incoming_.Point(i, kSlotBytes, {any}, any);
  }

  char* Reserve(const Endpoint& from, const Endpoint& to, size_t size) override {
    if (size > kSlotBytes) throw std::length_error("a message is too large to send");
    End& end = *std::ranges::find(ends_, from.port, &End::port);
    if (end.outgoing.count == kBatch) Send(end);
    return end.outgoing.Point(end.outgoing.count++, size, to, from.address);
  }
  void Commit() override {}
  void Flush() override { std::ranges::for_each(ends_, Send); }
  void SendFragment(const Endpoint& /*from*/, const Endpoint& /*to*/,
                    std::string_view /*beginning*/) override {
    throw std::invalid_argument("a flood of fragments needs a DPDK port");
  }

  void Poll(const Taker& take) override {
    for (const End& end : ends_) {
      const int count = recvmmsg(end.socket.get(), incoming_.headers.data(), kBatch, 0, nullptr);
      for (int i = 0; i < count; ++i) incoming_.Give(i, end.port, take);
    }
  }

 private:
  struct End {
    End(uint16_t its_port, Descriptor its_socket) : port(its_port), socket(std::move(its_socket)) {}

    uint16_t port;
    Descriptor socket;
    Datagrams outgoing;
  };

  static void Send(End& end) {
    Datagrams& batch = end.outgoing;
    for (size_t at = 0; at < batch.count;) {
      const int sent = sendmmsg(end.socket.get(), &batch.headers[at], batch.count - at, 0);
      if (sent < 0 && (errno == ENETUNREACH || errno == EINVAL))
        throw StartError("cannot send from an address that is not ours, or to the node: " +
                         ErrorText(errno));
      at += std::max(sent, 1);
    }
    batch.count = 0;
  }

  std::deque<End> ends_;
  Datagrams incoming_;
};

}  // namespace

std::unique_ptr<LoadWire> OpenSocketsWire(std::span<const uint16_t> ports) {
  return std::make_unique<SocketsWire>(ports);
}

}  // namespace bluelight
