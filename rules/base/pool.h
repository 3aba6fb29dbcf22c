// A fixed number of objects, of which the last few go only to emergency calls.

#ifndef BLUELIGHT_RULES_BASE_POOL_H_
#define BLUELIGHT_RULES_BASE_POOL_H_

#include <cassert>
#include <memory>
#include <numeric>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "rules/base/poison.h"
#include "rules/base/priority.h"
#include "rules/base/slab.h"

namespace bluelight {

// How much of a store there is, and how much of that ordinary traffic must leave free.
struct Capacity {
  // `headroom` is added to both parts.
  [[nodiscard]] static Capacity Split(size_t total, size_t percent, size_t headroom = 0) {
    return {total + (2 * headroom), (((total * percent) + 99) / 100) + headroom};
  }

  [[nodiscard]] size_t Available(size_t free, Priority priority) const {
    if (priority == Priority::kEmergency) return free;
    return free > reserve ? free - reserve : 0;
  }

  size_t total;
  size_t reserve;
};

// The free objects of a pool. The one put in last comes out first: it is still cached.
template <typename T>
class FreeStack {
 public:
  explicit FreeStack(Slab<T>& objects) {
    free_.reserve(objects.size());
    for (T& object : std::views::reverse(objects)) free_.push_back(&object);
  }

  [[nodiscard]] T* Take() {
    T* object = free_.back();
    free_.pop_back();
    return object;
  }
  void Put(T* object) { free_.push_back(object); }
  [[nodiscard]] size_t size() const { return free_.size(); }

 private:
  std::vector<T*> free_;
};

// The same under ASan. They are poisoned, and the one put in last comes out last.
template <typename T>
class PoisonedQueue {
 public:
  explicit PoisonedQueue(Slab<T>& objects)
      : objects_(objects), ring_(objects.size()), count_(objects.size()) {
    std::iota(ring_.begin(), ring_.end(), objects.data());
    Poison(objects_.data(), objects_.size_bytes());
  }
  // Their destructors are still to run.
  ~PoisonedQueue() { Unpoison(objects_.data(), objects_.size_bytes()); }

  [[nodiscard]] T* Take() {
    T* object = ring_[std::exchange(first_, (first_ + 1) % ring_.size())];
    --count_;
    Unpoison(object, sizeof(T));
    return object;
  }
  void Put(T* object) {
    Poison(object, sizeof(T));
    ring_[(first_ + count_++) % ring_.size()] = object;
  }
  [[nodiscard]] size_t size() const { return count_ - kSpareSlots; }

 private:
  std::span<T> objects_;
  std::vector<T*> ring_;
  size_t first_ = 0;
  size_t count_;
};

template <typename T>
class Pool {
 public:
  explicit Pool(Capacity capacity)
      : capacity_(capacity), objects_(capacity.total + kSpareSlots), free_(objects_) {}

  // A value-initialised object, or null.
  [[nodiscard]] T* Acquire(Priority priority) {
    if (available(priority) == 0) return nullptr;
    T* object = free_.Take();
    assert(Mark(*object, true) && "a free object is not in use");
    return object;
  }

  void Release(T& object) {
    assert(Mark(object, false) && "an object is released once, to its own pool");
    std::destroy_at(&object);
    free_.Put(std::construct_at(&object));
  }

  [[nodiscard]] size_t available(Priority priority) const {
    return capacity_.Available(free_.size(), priority);
  }
  [[nodiscard]] size_t capacity() const { return size() - kSpareSlots; }
  [[nodiscard]] size_t in_use() const { return capacity() - free_.size(); }
  // Every slot. Those that `IsPoisoned` must not be read.
  [[nodiscard]] T* data() { return objects_.data(); }
  [[nodiscard]] const T* data() const { return objects_.data(); }
  [[nodiscard]] size_t size() const { return objects_.size(); }

 private:
  Capacity capacity_;
  Slab<T> objects_;
  std::conditional_t<kPoisons, PoisonedQueue<T>, FreeStack<T>> free_;

#ifndef NDEBUG
  // False if it is not ours, or was marked so already.
  bool Mark(const T& object, bool in_use) {
    const auto slot = static_cast<size_t>(&object - data());
    if (slot >= size() || marks_[slot] == in_use) return false;
    marks_[slot] = in_use;
    return true;
  }

  std::vector<bool> marks_ = std::vector<bool>(size());
#endif
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_POOL_H_
