// Keeps texts of any size in chains of equal chunks, so the memory never fragments.

#ifndef BLUELIGHT_RULES_BASE_BYTE_STORE_H_
#define BLUELIGHT_RULES_BASE_BYTE_STORE_H_

#include <string_view>
#include <utility>
#include <vector>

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
  // The text in one piece: in place if it is, else gathered in `scratch`. It lasts until the blob
  // is assigned or released.
  [[nodiscard]] std::string_view View(const Blob& blob, char* scratch) const;

  [[nodiscard]] size_t available(Priority priority) const {
    return capacity_.Available(free_chunks_ * chunk_size_, priority);
  }

  [[nodiscard]] size_t in_use() const {
    return memory_.size() - ((free_chunks_ + kSpareSlots) * chunk_size_);
  }

 private:
  [[nodiscard]] size_t ChunksFor(size_t size) const { return (size + chunk_size_ - 1) >> shift_; }
  void PoisonAndQueue(const Blob& blob);

  Capacity capacity_;
  size_t chunk_size_;
  unsigned shift_;
  size_t free_chunks_;
  uint32_t first_free_ = 0;
  uint32_t last_free_ = 0;  // Kept only under ASan.
  Slab<uint32_t> next_;
  Scratch memory_;

#ifndef NDEBUG
  [[nodiscard]] bool Holds(const Blob& blob) const {
    return blob.empty() || sizes_.at(blob.first) == blob.size;
  }
  // Returns what was noted before.
  uint32_t Note(uint32_t chunk, uint32_t size) { return std::exchange(sizes_.at(chunk), size); }

  // The size of the blob that begins at each chunk, or 0.
  std::vector<uint32_t> sizes_ = std::vector<uint32_t>(next_.size());
#endif
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_BYTE_STORE_H_
