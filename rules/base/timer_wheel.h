// Timers that cost the same to set, move and cancel however many there are.

#ifndef BLUELIGHT_RULES_BASE_TIMER_WHEEL_H_
#define BLUELIGHT_RULES_BASE_TIMER_WHEEL_H_

#include <array>
#include <boost/intrusive/list.hpp>

#include "rules/base/priority.h"
#include "rules/base/slab.h"
#include "rules/base/time.h"

namespace bluelight {

// A base class that puts an object on one list at a time, and takes it off when it is destroyed.
template <typename Tag>
using Linked =
    boost::intrusive::list_base_hook<boost::intrusive::tag<Tag>,
                                     boost::intrusive::link_mode<boost::intrusive::auto_unlink>>;

template <typename T, typename Tag>
using LinkedList = boost::intrusive::list<T, boost::intrusive::base_hook<Linked<Tag>>,
                                          boost::intrusive::constant_time_size<false>>;

struct Timer : Linked<Timer> {
  void CancelTimer() { Linked<Timer>::unlink(); }

  Time due{};
};

// A timer never fires early, and at most one tick (8.4 ms) late.
class TimerWheel {
 public:
  void Schedule(Timer& timer, Time due);

  // Takes off and returns a timer that is due, or null. Each timer looked at costs one of `budget`.
  [[nodiscard]] Timer* PopDue(Time now, size_t& budget) {
    if (ripe_.empty() && TickOf(now) <= tick_) return nullptr;
    return Turn(now, budget);
  }

  // No timer is due before this. `Time::max()` if none is set.
  [[nodiscard]] Time NextDeadline() const;

 private:
  static constexpr unsigned kTickBits = 23;
  // One turn outlasts the 64 * T1 of most timers.
  static constexpr uint64_t kSlots = kBuiltForFuzzing ? 128 : 8192;

  static uint64_t TickOf(Time time) { return static_cast<uint64_t>(time.count()) >> kTickBits; }
  Timer* Turn(Time now, size_t& budget);

  std::array<LinkedList<Timer, Timer>, kSlots> slots_;
  std::array<uint64_t, kSlots / 64> maybe_filled_{};
  LinkedList<Timer, Timer> ripe_;  // From slots that have been passed.
  uint64_t tick_ = 0;
};

// One wheel for each priority, so that a wave of ordinary timers cannot hold up an emergency one.
template <typename T>
class PriorityTimers {
 public:
  void Schedule(T& object, Time due) { wheel(object.priority).Schedule(object, due); }
  [[nodiscard]] T* PopDue(Priority priority, Time now, size_t& budget) {
    return static_cast<T*>(wheel(priority).PopDue(now, budget));
  }
  [[nodiscard]] Time NextDeadline() const {
    return std::min(wheels_[0].NextDeadline(), wheels_[1].NextDeadline());
  }

 private:
  TimerWheel& wheel(Priority priority) { return wheels_[static_cast<size_t>(priority)]; }

  std::array<TimerWheel, 2> wheels_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_TIMER_WHEEL_H_
