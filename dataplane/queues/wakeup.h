// Wakes a thread that sleeps until its queues have work, through an eventfd. While the thread is
// awake, notifying it costs no system call.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_WAKEUP_H_
#define BLUELIGHT_DATAPLANE_QUEUES_WAKEUP_H_

#include <sys/eventfd.h>

#include <atomic>

#include "dataplane/base/descriptor.h"
#include "dataplane/queues/byte_ring.h"

namespace bluelight {

// Both sides exchange one flag. So either the consumer finds the new work before it sleeps, or the
// producer finds it asleep.
class alignas(kCacheLine) Wakeup {
 public:
  // Call it after queueing.
  void Notify() {
    if (asleep_.exchange(false)) eventfd_write(event_.get(), 1);
  }

  [[nodiscard]] int descriptor() const { return event_.get(); }

  // `wait` gets a descriptor that becomes readable at the next `Notify`.
  template <typename HasWork, typename Wait>
  void SleepUnless(HasWork has_work, Wait wait) {
    asleep_.exchange(true);
    if (!has_work()) wait(event_.get());
    if (!asleep_.exchange(false)) ++unread_;
    // The producer may not have written the eventfd yet. Its write is then read after the next
    // sleep.
    if (eventfd_t count = 0; unread_ != 0 && eventfd_read(event_.get(), &count) == 0)
      unread_ -= count;
  }

 private:
  std::atomic<bool> asleep_ = false;
  uint64_t unread_ = 0;
  Descriptor event_ = Descriptor::Require(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "an eventfd");
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_WAKEUP_H_
