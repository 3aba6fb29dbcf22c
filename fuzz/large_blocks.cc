// Keeps large blocks of memory from one input to the next. ASan maps and unmaps each of them, and
// the page faults of an engine's buffers then cost far more than its messages. A kept block is
// poisoned, and has the same size when it is used again, so ASan still sees every misuse.
//
// fuzz/build.sh has the linker send our calls of `new` and `delete` here.

#include <sanitizer/allocator_interface.h>

#include <algorithm>
#include <array>
#include <cstddef>

#include "fuzz/property.h"
#include "rules/base/poison.h"

namespace bluelight {

// NOLINTBEGIN(misc-use-internal-linkage): the linker joins them by these names.
void* RealNew(size_t size) asm("__real__Znwm");
void RealDelete(void* memory, size_t size) asm("__real__ZdlPvm");
void* RealAlignedNew(size_t size, size_t alignment) asm("__real__ZnwmSt11align_val_t");
void RealAlignedDelete(void* memory, size_t alignment) asm("__real__ZdlPvSt11align_val_t");

void* New(size_t size) asm("__wrap__Znwm");
void Delete(void* memory, size_t size) asm("__wrap__ZdlPvm");
void* AlignedNew(size_t size, size_t alignment) asm("__wrap__ZnwmSt11align_val_t");
void AlignedDelete(void* memory, size_t alignment) asm("__wrap__ZdlPvSt11align_val_t");
// NOLINTEND(misc-use-internal-linkage)

namespace {

// More than an input, so that copies of one stay in ASan's own quarantine.
constexpr size_t kLeastSize = 32769;

struct Block {
  void* memory = nullptr;
  size_t size = 0;
  size_t alignment = 0;  // 0 if none was asked for.
};

// The oldest first. libFuzzer's other thread allocates nothing so large.
std::array<Block, 256> kept;
size_t kept_count = 0;

bool IsLarge(size_t size) { return kPoisons && size >= kLeastSize; }

[[clang::disable_sanitizer_instrumentation]] void* Take(size_t size, size_t alignment) {
  for (Block *block = kept.data(), *end = block + kept_count; block != end; ++block) {
    if (block->size != size || block->alignment != alignment) continue;
    void* memory = block->memory;
    __builtin_memmove(block, block + 1, (end - block - 1) * sizeof(Block));
    --kept_count;
    Unpoison(memory, size);
    return memory;
  }
  return nullptr;
}

void Keep(const Block& block) {
  const bool is_kept = std::any_of(kept.data(), kept.data() + kept_count,
                                   [&](const Block& each) { return each.memory == block.memory; });
  Require(!is_kept, "a block is deleted once");
  if (kept_count == kept.size()) {
    const Block oldest = kept.front();
    void* memory = Take(oldest.size, oldest.alignment);
    oldest.alignment == 0 ? RealDelete(memory, oldest.size)
                          : RealAlignedDelete(memory, oldest.alignment);
  }
  Poison(block.memory, block.size);
  kept[kept_count++] = block;
}

size_t SizeOf([[maybe_unused]] const void* memory) {
#ifdef BLUELIGHT_ASAN
  return __sanitizer_get_allocated_size_fast(memory);
#else
  return 0;
#endif
}

}  // namespace

void* New(size_t size) {
  void* memory = IsLarge(size) ? Take(size, 0) : nullptr;
  return memory != nullptr ? memory : RealNew(size);
}

void Delete(void* memory, size_t size) {
  IsLarge(size) ? Keep({memory, size, 0}) : RealDelete(memory, size);
}

void* AlignedNew(size_t size, size_t alignment) {
  void* memory = IsLarge(size) ? Take(size, alignment) : nullptr;
  return memory != nullptr ? memory : RealAlignedNew(size, alignment);
}

void AlignedDelete(void* memory, size_t alignment) {
  const size_t size = SizeOf(memory);
  IsLarge(size) ? Keep({memory, size, alignment}) : RealAlignedDelete(memory, alignment);
}

}  // namespace bluelight
