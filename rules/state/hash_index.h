// Finds pooled objects by a 64-bit key. It never grows or rehashes, so it never stalls a worker.

#ifndef BLUELIGHT_RULES_STATE_HASH_INDEX_H_
#define BLUELIGHT_RULES_STATE_HASH_INDEX_H_

#include <bit>
#include <cstdint>
#include <vector>

namespace bluelight {

// `T` has members `key` and `next_in_bucket`. Keys come from a keyed hash, so they are spread evenly
// and a peer cannot make them collide.
template <typename T>
class HashIndex {
 public:
  explicit HashIndex(size_t objects) : buckets_(std::bit_ceil(objects)) {}

  [[nodiscard]] T* Find(uint64_t key) const {
    T* object = buckets_[BucketOf(key)];
    while (object != nullptr && object->key != key) object = object->next_in_bucket;
    return object;
  }

  void Insert(T& object) {
    T*& head = buckets_[BucketOf(object.key)];
    object.next_in_bucket = head;
    head = &object;
  }

  void Erase(T& object) {
    T** link = &buckets_[BucketOf(object.key)];
    while (*link != &object) link = &(*link)->next_in_bucket;
    *link = object.next_in_bucket;
  }

  void Prefetch(uint64_t key) const { __builtin_prefetch(&buckets_[BucketOf(key)]); }

 private:
  [[nodiscard]] size_t BucketOf(uint64_t key) const { return key & (buckets_.size() - 1); }

  std::vector<T*> buckets_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_STATE_HASH_INDEX_H_
