#include "rules/base/byte_store.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <numeric>

namespace bluelight {

ByteStore::ByteStore(Capacity bytes, size_t chunk_size)
    : capacity_(bytes),
      chunk_size_(chunk_size),
      shift_(std::countr_zero(chunk_size)),
      free_chunks_(bytes.total / chunk_size),
      next_(free_chunks_ + kSpareSlots),
      memory_(next_.size() * chunk_size) {
  assert(std::has_single_bit(chunk_size));
  std::iota(next_.begin(), next_.end(), 1);
  if constexpr (kPoisons) last_free_ = static_cast<uint32_t>(next_.size() - 1);
  Poison(memory_.data(), memory_.size());
}

bool ByteStore::Assign(Blob& blob, std::string_view text, Priority priority) {
  Release(blob);
  if (text.empty()) return true;
  const size_t chunks = ChunksFor(text.size());
  if (chunks * chunk_size_ > available(priority)) return false;
  blob.first = first_free_;
  blob.size = static_cast<uint32_t>(text.size());
  for (size_t at = 0; at < text.size(); at += chunk_size_) {
    blob.last = first_free_;
    char* chunk = &memory_.data()[blob.last * chunk_size_];
    const size_t size = std::min(chunk_size_, text.size() - at);
    Unpoison(chunk, size);
    std::memcpy(chunk, &text[at], size);
    first_free_ = next_[blob.last];
  }
  free_chunks_ -= chunks;
  assert(Note(blob.first, blob.size) == 0 && "a free chunk is not in use");
  return true;
}

void ByteStore::Release(Blob& blob) {
  if (blob.empty()) return;
  assert(Note(blob.first, 0) == blob.size && "a blob is released once, to its own store");
  if constexpr (kPoisons) {
    PoisonAndQueue(blob);
  } else {
    next_[blob.last] = first_free_;
    first_free_ = blob.first;
  }
  free_chunks_ += ChunksFor(blob.size);
  assert(free_chunks_ + kSpareSlots <= next_.size());
  blob = {};
}

// The spare chunks see to it that the free list always has a last one.
void ByteStore::PoisonAndQueue(const Blob& blob) {
  uint32_t chunk = blob.first;
  for (size_t at = 0; at < blob.size; at += chunk_size_, chunk = next_[chunk])
    Poison(&memory_.data()[chunk * chunk_size_], chunk_size_);
  next_[last_free_] = blob.first;
  last_free_ = blob.last;
}

void ByteStore::CopyTo(const Blob& blob, char* out) const {
  assert(Holds(blob));
  uint32_t chunk = blob.first;
  for (size_t at = 0; at < blob.size; at += chunk_size_, chunk = next_[chunk]) {
    std::memcpy(out + at, &memory_.data()[chunk * chunk_size_],
                std::min(chunk_size_, blob.size - at));
  }
}

std::string_view ByteStore::View(const Blob& blob, char* scratch) const {
  assert(Holds(blob));
  if (blob.size <= chunk_size_) return {&memory_.data()[blob.first * chunk_size_], blob.size};
  CopyTo(blob, scratch);
  return {scratch, blob.size};
}

}  // namespace bluelight
