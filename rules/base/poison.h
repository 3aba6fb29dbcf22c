// Tells AddressSanitizer which parts of our own stores are free, so that it reports a stale pointer
// or view as "use-after-poison". In any other build these functions are empty.

#ifndef BLUELIGHT_RULES_BASE_POISON_H_
#define BLUELIGHT_RULES_BASE_POISON_H_

#include <cstddef>

#ifdef __SANITIZE_ADDRESS__
#define BLUELIGHT_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define BLUELIGHT_ASAN
#endif
#endif

#ifdef BLUELIGHT_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace bluelight {

#ifdef BLUELIGHT_ASAN
inline constexpr bool kPoisons = true;
inline void Poison(const void* memory, size_t size) { ASAN_POISON_MEMORY_REGION(memory, size); }
inline void Unpoison(const void* memory, size_t size) { ASAN_UNPOISON_MEMORY_REGION(memory, size); }
[[nodiscard]] inline bool IsPoisoned(const void* at) { return __asan_address_is_poisoned(at) != 0; }
#else
inline constexpr bool kPoisons = false;
inline void Poison(const void* /*memory*/, size_t /*size*/) {}
inline void Unpoison(const void* /*memory*/, size_t /*size*/) {}
[[nodiscard]] inline bool IsPoisoned(const void* /*at*/) { return false; }
#endif

// A store that poisons hands out first what has been free for longest, and has this many slots
// beyond its capacity. So even when it is full, what was just evicted is not reused at once.
inline constexpr size_t kSpareSlots = kPoisons ? 4 : 0;

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_POISON_H_
