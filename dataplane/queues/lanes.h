// The queues in front of the workers: one ring for each producer, worker and lane.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_LANES_H_
#define BLUELIGHT_DATAPLANE_QUEUES_LANES_H_

#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "dataplane/queues/byte_ring.h"
#include "dataplane/queues/task_slot.h"
#include "dataplane/queues/wakeup.h"
#include "rules/base/counters.h"
#include "rules/core/triage.h"

namespace bluelight {

// All that waits for one worker.
class Inbox {
 public:
  explicit Inbox(size_t workers);

  // Each producer has a number: first the workers, then the streams thread and the control thread.
  [[nodiscard]] static size_t StreamProducer(size_t workers) { return workers; }
  [[nodiscard]] static size_t ControlProducer(size_t workers) { return workers + 1; }

  [[nodiscard]] ByteRing& ring(Lane lane, size_t producer) {
    return *rings_[static_cast<size_t>(lane)][producer];
  }
  // A ring of that lane that is not empty, or null. Producers take turns.
  [[nodiscard]] ByteRing* NextFilled(Lane lane) {
    const auto index = static_cast<size_t>(lane);
    for (size_t tried = 0; tried < producers_[index]; ++tried) {
      if (++turn_[index] == producers_[index]) turn_[index] = 0;
      if (ByteRing& next = ring(lane, turn_[index]); next.Front() != nullptr) return &next;
    }
    return nullptr;
  }
  [[nodiscard]] bool empty();
  [[nodiscard]] Wakeup& wakeup() { return wakeup_; }
  [[nodiscard]] size_t BytesWaiting(Lane lane) const;
  [[nodiscard]] TaskSlot& task_slot() { return task_slot_; }

 private:
  std::array<std::vector<std::unique_ptr<ByteRing>>, kLaneCount> rings_;
  std::array<size_t, kLaneCount> producers_{};
  std::array<size_t, kLaneCount> turn_{};
  Wakeup wakeup_;
  TaskSlot task_slot_;
};

using Inboxes = std::deque<Inbox>;

// Puts one producer's messages into the lanes of the workers that own them.
class Steering {
 public:
  Steering(Inboxes& inboxes, size_t producer, Counters& counters)
      : inboxes_(inboxes), producer_(producer), counters_(counters) {}

  [[nodiscard]] size_t OwnerOf(const Triage& triage) const {
    return triage.worker < inboxes_.size() ? triage.worker : triage.worker % inboxes_.size();
  }
  [[nodiscard]] bool HasRoom(Lane lane, size_t owner, size_t size) {
    return inboxes_[owner].ring(lane, producer_).HasRoom(size + sizeof(Triage));
  }
  // Whether the next new request that is shed gets a 503. At most one in each millisecond does.
  [[nodiscard]] bool MayRefuse(Time now) const { return now >= next_refusal_; }

  // Copies a message into its owner's lane, or sheds it. `complete` says that `triage` comes from a
  // full scan, and not from the prefilter, so that the owner need not repeat it.
  void Steer(const Triage& triage, bool complete, const Flow& flow, std::string_view bytes,
             Time now);
  // Queues an entry that is no SIP message from the wire. If the lane is full, it is counted as
  // lost.
  void Enqueue(const Triage& triage, const Flow& flow, std::string_view bytes, Content content);
  // Wakes the workers that have been given something since the last call.
  void WakeOwners();

 private:
  [[nodiscard]] bool Push(Lane lane, size_t owner, const Flow& flow, std::string_view bytes,
                          std::string_view tail, Content content, Time now);
  void CountLoss(Lane lane);

  Inboxes& inboxes_;
  size_t producer_;
  Counters& counters_;
  uint64_t to_wake_ = 0;
  Time next_refusal_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_LANES_H_
