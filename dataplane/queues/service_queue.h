// The queue from the workers to one service thread, such as the streams or the call log. It has a
// ring for each worker and priority, so ordinary entries never take the room of urgent ones.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_SERVICE_QUEUE_H_
#define BLUELIGHT_DATAPLANE_QUEUES_SERVICE_QUEUE_H_

#include <deque>

#include "dataplane/queues/byte_ring.h"
#include "dataplane/queues/wakeup.h"
#include "rules/base/priority.h"

namespace bluelight {

class ServiceQueue {
 public:
  ServiceQueue(size_t workers, size_t ring_bytes) : workers_(workers) {
    for (size_t i = 0; i < 2 * workers; ++i) rings_.emplace_back(ring_bytes);
  }

  [[nodiscard]] ByteRing& ring(size_t worker, Priority priority) {
    return rings_[(static_cast<size_t>(priority) * workers_) + worker];
  }
  [[nodiscard]] Wakeup& wakeup() { return wakeup_; }

  // Calls `take(envelope, priority, worker)` for a bounded number of entries, urgent ones first.
  template <typename Take>
  void Collect(Take take) {
    for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
      for (size_t worker = 0; worker < workers_; ++worker) {
        ByteRing& entries = ring(worker, priority);
        for (size_t i = 0; i < kBatch && entries.Front() != nullptr; ++i, entries.Pop()) {
          take(*entries.Front(), priority, worker);
        }
      }
    }
  }
  [[nodiscard]] bool empty() {
    return std::ranges::all_of(rings_,
                               [](ByteRing& entries) { return entries.Front() == nullptr; });
  }

 private:
  static constexpr size_t kBatch = 256;

  size_t workers_;
  std::deque<ByteRing> rings_;
  Wakeup wakeup_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_SERVICE_QUEUE_H_
