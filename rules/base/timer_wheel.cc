#include "rules/base/timer_wheel.h"

#include <algorithm>
#include <bit>

namespace bluelight {

void TimerWheel::Schedule(Timer& timer, Time due) {
  timer.CancelTimer();
  timer.due = due;
  const uint64_t slot = (std::max(TickOf(due), tick_) + 1) % kSlots;
  slots_[slot].push_back(timer);
  maybe_filled_[slot / 64] |= uint64_t{1} << (slot % 64);
}

Timer* TimerWheel::Turn(Time now, size_t& budget) {
  const uint64_t target = TickOf(now);
  if (target > tick_ + kSlots) tick_ = target - kSlots;
  while (tick_ < target) {
    const uint64_t slot = ++tick_ % kSlots;
    ripe_.splice(ripe_.end(), slots_[slot]);
    maybe_filled_[slot / 64] &= ~(uint64_t{1} << (slot % 64));
  }
  while (!ripe_.empty() && budget > 0) {
    --budget;
    Timer& timer = ripe_.front();
    ripe_.pop_front();
    if (timer.due <= now) return &timer;
    Schedule(timer, timer.due);  // It is for a later turn.
  }
  return nullptr;
}

Time TimerWheel::NextDeadline() const {
  if (!ripe_.empty()) return Time(tick_ << kTickBits);
  for (uint64_t tick = tick_ + 1; tick <= tick_ + kSlots;) {
    const uint64_t slot = tick % kSlots;
    const uint64_t bits = maybe_filled_[slot / 64] >> (slot % 64);
    if (bits == 0) {
      tick += 64 - (slot % 64);
    } else if ((bits & 1U) == 0) {
      tick += std::countr_zero(bits);
    } else if (slots_[slot].empty()) {
      ++tick;
    } else {
      return Time(tick << kTickBits);
    }
  }
  return Time::max();
}

}  // namespace bluelight
