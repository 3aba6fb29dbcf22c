// The memory behind the large tables.

#ifndef BLUELIGHT_RULES_BASE_SLAB_H_
#define BLUELIGHT_RULES_BASE_SLAB_H_

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <vector>

namespace bluelight {

// A fuzzer builds an engine for each input, and cannot wait for megabytes to be cleared.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
inline constexpr bool kBuiltForFuzzing = true;
#else
inline constexpr bool kBuiltForFuzzing = false;
#endif

// Asks for transparent huge pages. A table is read at random, and with small pages nearly every
// look-up would also miss the TLB.
template <typename T>
struct SlabAllocator {
  using value_type = T;

  SlabAllocator() = default;
  template <typename Other>
  explicit SlabAllocator(const SlabAllocator<Other>& /*other*/) {}

  static constexpr size_t kHugePage = size_t{2} << 20U;

  static std::align_val_t AlignmentFor(size_t count) {
    return std::align_val_t{count * sizeof(T) >= kHugePage ? kHugePage
                                                           : std::max<size_t>(alignof(T), 64)};
  }

  // NOLINTBEGIN(readability-identifier-naming): the standard's names.
  T* allocate(size_t count) {
    void* memory = ::operator new(count * sizeof(T), AlignmentFor(count));
    if (count * sizeof(T) >= kHugePage) madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, size_t count) {
    ::operator delete(static_cast<void*>(memory), AlignmentFor(count));
  }
  // NOLINTEND(readability-identifier-naming)

  bool operator==(const SlabAllocator&) const = default;
};

// Sized once. Every page is touched then, so none faults while a message waits.
template <typename T>
using Slab = std::vector<T, SlabAllocator<T>>;

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_SLAB_H_
