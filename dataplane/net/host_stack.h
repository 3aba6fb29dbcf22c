// A host on an Ethernet link, for one queue of a port: frames in, datagrams out, and back. It knows
// nothing of DPDK.

#ifndef BLUELIGHT_DATAPLANE_NET_HOST_STACK_H_
#define BLUELIGHT_DATAPLANE_NET_HOST_STACK_H_

#include "dataplane/base/port.h"
#include "dataplane/net/link_control.h"
#include "dataplane/net/reassembler.h"

namespace bluelight {

class Link : public FrameSink {
 public:
  // Copies an ARP or ICMP frame, which may update their tables, to the port's other queues, for
  // `HostStack::Overhear`.
  virtual void Share(Octets frame) = 0;
  // Passes a TCP packet, or an ICMP error about one, to the kernel.
  [[nodiscard]] virtual DropReason PassToKernel(Octets packet) = 0;
};

class HostStack final : private Neighbours::Owner {
 public:
  // What a port knows about a frame beyond its bytes.
  struct Hints {
    uint16_t stripped_vlan = 0;
    bool checksum_verified = false;
  };

  // `queue` and `queues` keep the IP ids of a port's queues from colliding.
  HostStack(const Interface& interface, Link& link, Counters& counters, size_t queue,
            size_t queues);

  // Call it before each burst. The first call announces us and looks up the known peers.
  void Tick(Time now);
  void Receive(Octets frame, Hints hints, Receiver& receiver);
  void Overhear(Octets frame);

  // As `Port::Reserve` and `Port::Commit`. A datagram that fits one frame is written straight in.
  [[nodiscard]] char* Reserve(const Flow& flow, size_t size, Priority priority);
  void Commit();
  // Sends an IP packet that the kernel has made.
  void SendFromKernel(const IpAddress& destination, Octets packet);

 private:
  enum class SendMode : uint8_t { kInOneFrame, kInFragments, kAfterLookup, kNowhere };

  [[nodiscard]] DropReason OnFrame(Octets bytes, Hints hints, bool replies);
  [[nodiscard]] DropReason OnIp(Octets bytes, const LinkFrame& frame, Hints hints, bool replies);
  [[nodiscard]] DropReason OnUdp(const IpPacket& packet, bool verified);
  [[nodiscard]] std::optional<Flow> FlowOf(const IpPacket& packet) const;
  [[nodiscard]] Priority Classify(const IpPacket& beginning) const;

  [[nodiscard]] char* Prepare(const Flow& flow, const MacAddress& mac, size_t size,
                              Priority priority);
  [[nodiscard]] uint8_t* FrameForPacket(const MacAddress& mac, const IpAddress& destination,
                                        size_t size, Priority priority);
  void Solicit(const IpAddress& neighbour, Priority priority) override;
  void Release(const Flow& flow, const MacAddress& mac, const ByteStore& store, const Blob& payload,
               Priority priority) override;

  const Interface& interface_;
  Link& link_;
  Counters& counters_;
  Neighbours neighbours_;
  LinkControl control_;
  Reassembler reassembler_;
  Receiver* receiver_ = nullptr;
  Time now_{};
  bool started_ = false;
  bool announces_;
  uint32_t next_id_;
  uint32_t id_step_;

  // The datagram between `Reserve` and `Commit`.
  SendMode send_mode_ = SendMode::kNowhere;
  Flow flow_;
  Priority priority_ = Priority::kOrdinary;
  PacketHeaders headers_;
  std::span<uint8_t> datagram_;
  std::vector<uint8_t> scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_HOST_STACK_H_
