// Keeps texts of any size in chains of equal chunks, so the memory never fragments.

#ifndef BLUELIGHT_RULES_BASE_BYTE_STORE_H_
#define BLUELIGHT_RULES_BASE_BYTE_STORE_H_

#include <string_view>

#include "rules/base/pool.h"
#include "rules/base/scratch.h"

namespace bluelight {

struct Blob {
  [[nodiscard]] bool empty() const { return size == 0; }

  uint32_t first = 0;
  uint32_t last = 0;
  uint32_t size = 0;
};

class ByteStore {
 public:
  // `bytes` is in bytes, and `chunk_size` a power of two.
  ByteStore(Capacity bytes, size_t chunk_size);

  // Replaces what `blob` holds. If there is no room, returns false and leaves it empty.
  bool Assign(Blob& blob, std::string_view text, Priority priority);
  void Release(Blob& blob);

  // `out` has room for `blob.size` bytes.
  void CopyTo(const Blob& blob, char* out) const;
  // The text in one piece: in place if it is, else gathered in `scratch`.
  [[nodiscard]] std::string_view View(const Blob& blob, char* scratch) const;

  [[nodiscard]] size_t available(Priority priority) const {
    return capacity_.Available(free_chunks_ * chunk_size_, priority);
  }

  [[nodiscard]] size_t in_use() const { return memory_.size() - (free_chunks_ * chunk_size_); }

 private:
  [[nodiscard]] size_t ChunksFor(size_t size) const { return (size + chunk_size_ - 1) >> shift_; }

  Capacity capacity_;
  size_t chunk_size_;
  unsigned shift_;
  size_t free_chunks_;
  uint32_t first_free_ = 0;
  Slab<uint32_t> next_;
  Scratch memory_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_BYTE_STORE_H_
