// Finds pooled objects by a 64-bit key. It never grows or rehashes, so it never stalls a worker.

#ifndef BLUELIGHT_RULES_BASE_HASH_INDEX_H_
#define BLUELIGHT_RULES_BASE_HASH_INDEX_H_

#include <bit>
#include <cassert>
#include <cstdint>

#include "rules/base/slab.h"

namespace bluelight {

// Linear probing, at most half full. A slot holds half of the key, so a search seldom touches an
// object other than the one it finds. `T` has a member `key`. Keys come from a keyed hash: they are
// spread evenly, and a peer cannot make them collide.
template <typename T>
class HashIndex {
 public:
  HashIndex(T* objects, size_t count)
      : objects_(objects),
        slots_(std::bit_ceil(2 * count)),
        mask_(static_cast<uint32_t>(slots_.size() - 1)) {}

  // Several objects may have one key. Returns the first for which `wanted` holds.
  template <typename Predicate>
  [[nodiscard]] T* FindIf(uint64_t key, Predicate wanted) const {
    const uint32_t tag = TagOf(key);
    for (uint32_t at = tag & mask_; slots_[at].link != 0; at = (at + 1) & mask_) {
      T* object = &objects_[slots_[at].link - 1];
      if (slots_[at].tag == tag && object->key == key && wanted(*object)) return object;
    }
    return nullptr;
  }

  [[nodiscard]] bool Contains(const T& object) const {
    return FindIf(object.key, [&object](const T& found) { return &found == &object; }) != nullptr;
  }

  void Insert(const T& object) {
    assert(!Contains(object));
    uint32_t at = TagOf(object.key) & mask_;
    while (slots_[at].link != 0) at = (at + 1) & mask_;
    slots_[at] = {TagOf(object.key), LinkOf(object)};
  }

  // Later slots move back into the hole, so there are no tombstones to clear away.
  void Erase(const T& object) {
    assert(Contains(object));
    uint32_t hole = TagOf(object.key) & mask_;
    while (slots_[hole].link != LinkOf(object)) hole = (hole + 1) & mask_;
    for (uint32_t at = (hole + 1) & mask_; slots_[at].link != 0; at = (at + 1) & mask_) {
      if (((at - slots_[at].tag) & mask_) >= ((at - hole) & mask_)) {
        slots_[hole] = slots_[at];
        hole = at;
      }
    }
    slots_[hole] = {};
  }

  void Prefetch(uint64_t key) const { __builtin_prefetch(&slots_[TagOf(key) & mask_]); }

 private:
  struct Slot {
    uint32_t tag = 0;
    uint32_t link = 0;  // One more than the object's index, or 0 if the slot is empty.
  };

  static uint32_t TagOf(uint64_t key) { return static_cast<uint32_t>(key >> 1U); }
  [[nodiscard]] uint32_t LinkOf(const T& object) const {
    return static_cast<uint32_t>(&object - objects_) + 1;
  }

  T* objects_;
  Slab<Slot> slots_;
  uint32_t mask_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_HASH_INDEX_H_
