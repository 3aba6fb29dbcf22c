// A short piece of work that another thread needs done on a worker's. The worker takes no lock for
// it, and looks for one once a round.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_ERRAND_H_
#define BLUELIGHT_DATAPLANE_QUEUES_ERRAND_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <thread>

#include "dataplane/base/clock.h"
#include "dataplane/queues/wakeup.h"

namespace bluelight {

using Errand = std::function<void(Time now)>;

class ErrandSlot {
 public:
  // Waits until it is done. False if the worker has not taken it within `patience`, and never will.
  [[nodiscard]] bool Submit(const Errand& errand, Wakeup& wakeup, Duration patience) {
    const std::lock_guard lock(submitters_);
    done_ = false;
    waiting_ = &errand;
    wakeup.Notify();
    for (const Time deadline = MonotonicNow() + patience; !done_;) {
      if (MonotonicNow() > deadline && waiting_.exchange(nullptr) != nullptr) return false;
      std::this_thread::sleep_for(std::chrono::microseconds(20));
    }
    return true;
  }

  [[nodiscard]] bool is_waiting() const { return waiting_.load() != nullptr; }
  void RunIfWaiting(Time now) {
    const Errand* errand = is_waiting() ? waiting_.exchange(nullptr) : nullptr;
    if (errand == nullptr) return;
    (*errand)(now);
    done_ = true;
  }

 private:
  std::mutex submitters_;
  std::atomic<const Errand*> waiting_ = nullptr;
  std::atomic<bool> done_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_ERRAND_H_
