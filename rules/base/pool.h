// A fixed number of objects, of which the last few go only to emergency calls.

#ifndef BLUELIGHT_RULES_BASE_POOL_H_
#define BLUELIGHT_RULES_BASE_POOL_H_

#include <memory>
#include <ranges>
#include <vector>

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

template <typename T>
class Pool {
 public:
  explicit Pool(Capacity capacity) : capacity_(capacity), objects_(capacity.total) {
    free_.reserve(objects_.size());
    for (T& object : std::views::reverse(objects_)) free_.push_back(&object);
  }

  // A value-initialised object, or null. The one released last comes first: it is still cached.
  [[nodiscard]] T* Acquire(Priority priority) {
    if (available(priority) == 0) return nullptr;
    T* object = free_.back();
    free_.pop_back();
    return object;
  }

  void Release(T& object) {
    std::destroy_at(&object);
    free_.push_back(std::construct_at(&object));
  }

  [[nodiscard]] size_t available(Priority priority) const {
    return capacity_.Available(free_.size(), priority);
  }
  [[nodiscard]] T* data() { return objects_.data(); }
  [[nodiscard]] const T* data() const { return objects_.data(); }
  [[nodiscard]] size_t size() const { return objects_.size(); }
  [[nodiscard]] size_t in_use() const { return objects_.size() - free_.size(); }

 private:
  Capacity capacity_;
  Slab<T> objects_;
  std::vector<T*> free_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_POOL_H_
