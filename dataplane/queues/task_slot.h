// Lets another thread run a short task on a worker's thread. The worker takes no lock for it, and
// checks the slot once a round.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_TASK_SLOT_H_
#define BLUELIGHT_DATAPLANE_QUEUES_TASK_SLOT_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <thread>

#include "dataplane/base/clock.h"
#include "dataplane/queues/wakeup.h"

namespace bluelight {

using Task = std::function<void(Time now)>;

class TaskSlot {
 public:
  // Waits until it is done. False if the worker has not taken it within `timeout`, and never will.
  [[nodiscard]] bool Submit(const Task& task, Wakeup& wakeup, Duration timeout) {
    const std::lock_guard lock(submitters_);
    done_ = false;
    waiting_ = &task;
    wakeup.Notify();
    for (const Time deadline = MonotonicNow() + timeout; !done_;) {
      if (MonotonicNow() > deadline && waiting_.exchange(nullptr) != nullptr) return false;
      std::this_thread::sleep_for(std::chrono::microseconds(20));
    }
    return true;
  }

  [[nodiscard]] bool is_waiting() const { return waiting_.load() != nullptr; }
  void RunIfWaiting(Time now) {
    const Task* task = is_waiting() ? waiting_.exchange(nullptr) : nullptr;
    if (task == nullptr) return;
    (*task)(now);
    done_ = true;
  }

 private:
  std::mutex submitters_;
  std::atomic<const Task*> waiting_ = nullptr;
  std::atomic<bool> done_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_TASK_SLOT_H_
