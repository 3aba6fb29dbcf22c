// Eviction frees records that somebody may be pointing to. So a table evicts at one point in an
// event, before any of its records is held, and returns this guard to be kept while they are. A
// debug build asserts that the table is not asked for room again meanwhile, even if it has enough.

#ifndef BLUELIGHT_RULES_BASE_EVICTION_GUARD_H_
#define BLUELIGHT_RULES_BASE_EVICTION_GUARD_H_

#include <cassert>

namespace bluelight {

class [[nodiscard]] EvictionGuard {
 public:
  // `is_guarded` is the table's.
  explicit EvictionGuard(bool& is_guarded) : is_guarded_(is_guarded) {
    assert(!is_guarded_ && "no room is made while records may be held");
    is_guarded_ = true;
  }
  EvictionGuard(const EvictionGuard&) = delete;
  EvictionGuard& operator=(const EvictionGuard&) = delete;
  ~EvictionGuard() { is_guarded_ = false; }

 private:
  bool& is_guarded_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_EVICTION_GUARD_H_
