// The queues in front of the workers: one ring for each producer, worker and lane.

#ifndef BLUELIGHT_DATAPLANE_LANES_H_
#define BLUELIGHT_DATAPLANE_LANES_H_

#include <array>
#include <deque>

#include "dataplane/byte_ring.h"
#include "dataplane/doorbell.h"
#include "rules/triage.h"

namespace bluelight {

// All that waits for one worker.
class Inbox {
 public:
  explicit Inbox(size_t workers);

  // The producers are the workers, by their numbers, and then these two.
  [[nodiscard]] static size_t StreamProducer(size_t workers) { return workers; }
  [[nodiscard]] static size_t ControlProducer(size_t workers) { return workers + 1; }

  [[nodiscard]] ByteRing& ring(Lane lane, size_t producer) {
    return rings_[static_cast<size_t>(lane)][producer];
  }
  // A ring of that lane that is not empty, or null. Producers take turns.
  [[nodiscard]] ByteRing* NextFilled(Lane lane);
  [[nodiscard]] bool empty();
  [[nodiscard]] Doorbell& doorbell() { return doorbell_; }

 private:
  std::array<std::deque<ByteRing>, kLaneCount> rings_;
  std::array<size_t, kLaneCount> turn_{};
  Doorbell doorbell_;
};

using Inboxes = std::deque<Inbox>;

// One producer's way into the lanes.
class Steering {
 public:
  Steering(Inboxes& inboxes, size_t producer, Counters& counters)
      : inboxes_(inboxes), producer_(producer), counters_(counters) {}

  [[nodiscard]] size_t OwnerOf(const Triage& triage) const {
    return triage.worker < inboxes_.size() ? triage.worker : triage.worker % inboxes_.size();
  }
  // Copies the message into its owner's lane, or counts it as dropped.
  void Enqueue(const Triage& triage, const Flow& flow, std::string_view bytes,
               Content content = Content::kMessage);
  // Wakes the workers that have been given something since the last call.
  void WakeOwners();

 private:
  Inboxes& inboxes_;
  size_t producer_;
  Counters& counters_;
  uint64_t to_wake_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_LANES_H_
