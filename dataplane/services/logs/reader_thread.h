// The thread of the call log or of the trace. It sleeps until its queue has entries.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_READER_THREAD_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_READER_THREAD_H_

#include <poll.h>

#include <atomic>
#include <functional>
#include <thread>

#include "dataplane/base/clock.h"
#include "dataplane/queues/service_queue.h"

namespace bluelight {

class ReaderThread {
 public:
  // `work` is called when there may be entries, and returns how soon it must be called again even
  // if none come.
  ReaderThread(const char* name, Wakeup& wakeup, std::function<bool()> is_empty,
               std::function<Duration()> work)
      : wakeup_(wakeup), thread_([this, is_empty = std::move(is_empty), work = std::move(work)] {
          Run(is_empty, work);
        }) {
    pthread_setname_np(thread_.native_handle(), name);
  }
  ReaderThread(const ReaderThread&) = delete;
  ReaderThread& operator=(const ReaderThread&) = delete;
  // What is still in the queue is read first.
  ~ReaderThread() {
    stop_ = true;
    wakeup_.Notify();
    thread_.join();
  }

 private:
  void Run(const std::function<bool()>& is_empty, const std::function<Duration()>& work) {
    while (!stop_ || !is_empty()) {
      const Duration longest = work();
      // During this short sleep it counts as awake, so a busy worker makes no system call to wake
      // it.
      if (is_empty()) std::this_thread::sleep_for(std::chrono::milliseconds(2));
      wakeup_.SleepUnless([&] { return stop_ || !is_empty(); },
                          [longest](int wakeup) {
                            pollfd watched = {wakeup, POLLIN};
                            poll(&watched, 1, MillisecondsUntil(MonotonicNow() + longest));
                          });
    }
  }

  Wakeup& wakeup_;
  std::atomic<bool> stop_ = false;
  std::thread thread_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_READER_THREAD_H_
