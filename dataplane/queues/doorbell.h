// Wakes a thread that has gone to sleep on its queues. While it is awake, ringing costs no call.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_DOORBELL_H_
#define BLUELIGHT_DATAPLANE_QUEUES_DOORBELL_H_

#include <sys/eventfd.h>

#include <atomic>

#include "dataplane/base/descriptor.h"
#include "dataplane/queues/byte_ring.h"

namespace bluelight {

// Both sides exchange the one flag, so either the sleeper sees the new work when it looks again,
// or the ringer sees the sleeper.
class alignas(kCacheLine) Doorbell {
 public:
  // Call it after queueing.
  void Ring() {
    if (asleep_.exchange(false)) eventfd_write(event_.get(), 1);
  }

  [[nodiscard]] int descriptor() const { return event_.get(); }

  // `wait` gets a descriptor that becomes readable when the bell rings.
  template <typename HasWork, typename Wait>
  void SleepUnless(HasWork has_work, Wait wait) {
    asleep_.exchange(true);
    if (!has_work()) wait(event_.get());
    if (!asleep_.exchange(false)) ++unread_;
    // A ringer may not have written yet. Its write is then read after the next sleep.
    if (eventfd_t rings = 0; unread_ != 0 && eventfd_read(event_.get(), &rings) == 0)
      unread_ -= rings;
  }

 private:
  std::atomic<bool> asleep_ = false;
  uint64_t unread_ = 0;
  Descriptor event_ = Descriptor::Require(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "an eventfd");
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_DOORBELL_H_
