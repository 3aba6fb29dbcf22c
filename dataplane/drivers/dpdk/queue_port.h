// A worker's port under the dpdk driver.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_QUEUE_PORT_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_QUEUE_PORT_H_

#include <array>
#include <deque>
#include <vector>

#include "dataplane/drivers/dpdk/frame_queue.h"
#include "dataplane/net/host_stack.h"
#include "dataplane/queues/byte_ring.h"
#include "dataplane/queues/kernel_link.h"
#include "rules/base/scratch.h"

namespace bluelight {

// A DPDK port cannot wake us. So after a quiet spell this sleeps briefly between polls, unless
// `busy_poll` is set.
class Napper {
 public:
  explicit Napper(bool busy_poll) : busy_poll_(busy_poll) {}

  void Note(Time now, bool worked) {
    now_ = now;
    if (worked) last_work_ = now;
  }
  void Wait(int wakeup, Duration longest) const;

 private:
  bool busy_poll_;
  Time now_{};
  Time last_work_{};
};

// For a worker that the device has no queue for. Its output goes through another worker's queue.
class RelayPort final : public Port {
 public:
  RelayPort(Counters& counters, bool busy_poll) : counters_(counters), busy_poll_(busy_poll) {}

  size_t Receive(Receiver& /*receiver*/, Time /*now*/) override { return 0; }
  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  void Flush() override {}
  void Wait(int wakeup, Duration longest) override;

  [[nodiscard]] ByteRing& ring(Priority priority) { return rings_[static_cast<size_t>(priority)]; }

 private:
  static constexpr size_t kRingBytes = size_t{2} << 20U;

  std::array<ByteRing, 2> rings_ = {ByteRing(kRingBytes), ByteRing(kRingBytes)};
  Counters& counters_;
  ByteRing* reserved_in_ = nullptr;
  Scratch scratch_;
  bool busy_poll_;
};

// One of the `queues` pairs of a receive and a transmit queue.
class QueuePort final : public Port, private Link {
 public:
  QueuePort(FrameQueue& frames, size_t queue, size_t queues, const Interface& interface,
            Counters& counters, bool busy_poll);
  ~QueuePort() override;

  // Before the workers start.
  void TransmitFor(RelayPort& relay) { relays_.push_back(&relay); }
  void ListenTo(QueuePort& sibling);
  void ConnectToKernel(KernelLink& link);

  size_t Receive(Receiver& receiver, Time now) override;
  char* Reserve(const Flow& flow, size_t size, Priority priority) override {
    return stack_.Reserve(flow, size, priority);
  }
  void Commit() override { stack_.Commit(); }
  void Flush() override;
  void Wait(int wakeup, Duration longest) override { napper_.Wait(wakeup, longest); }

 private:
  // Frames that the device has not taken yet.
  struct Backlog {
    std::array<rte_mbuf*, 512> frames{};
    size_t count = 0;
  };

  uint8_t* NewFrame(size_t size, Priority priority) override;
  void SendFrame(size_t udp_offset) override;
  void Share(Octets frame) override;
  DropReason PassToKernel(Octets packet) override;

  void Admit(const rte_mbuf& frame, Receiver& receiver);
  size_t ServeOthers();
  bool Drain(Backlog& backlog) const;

  FrameQueue& frames_;
  size_t queue_;
  Counters& counters_;
  size_t link_header_;
  HostStack stack_;
  Napper napper_;
  std::array<Backlog, 2> backlogs_;  // By priority.
  rte_mbuf* building_ = nullptr;
  Priority building_priority_ = Priority::kOrdinary;
  std::vector<RelayPort*> relays_;
  std::deque<ByteRing> heard_;
  std::vector<ByteRing*> listeners_;
  KernelLink* kernel_ = nullptr;
  ByteRing* to_kernel_ = nullptr;
  bool passed_to_kernel_ = false;
  Scratch gathered_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_QUEUE_PORT_H_
