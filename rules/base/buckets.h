// Finds the records that share something other than their key. A record leaves when it is
// destroyed.

#ifndef BLUELIGHT_RULES_BASE_BUCKETS_H_
#define BLUELIGHT_RULES_BASE_BUCKETS_H_

#include <bit>

#include "rules/base/timer_wheel.h"

namespace bluelight {

template <typename T, typename Tag>
class Buckets {
 public:
  explicit Buckets(size_t count) : lists_(std::bit_ceil(count)) {}

  void Put(T& record, uint64_t hash) {
    record.Linked<Tag>::unlink();
    ListOf(hash).push_back(record);
  }
  // Those of that hash, and some others. `visit` may destroy the one that it is given.
  template <typename Visit>
  void ForEachNear(uint64_t hash, Visit visit) {
    LinkedList<T, Tag>& list = ListOf(hash);
    for (auto next = list.begin(); next != list.end();) visit(*next++);
  }

 private:
  [[nodiscard]] LinkedList<T, Tag>& ListOf(uint64_t hash) {
    return lists_[(hash >> 1U) & (lists_.size() - 1)];
  }

  Slab<LinkedList<T, Tag>> lists_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_BUCKETS_H_
