#include "rules/base/byte_store.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

namespace bluelight {

ByteStore::ByteStore(Capacity bytes, size_t chunk_size)
    : capacity_(bytes),
      chunk_size_(chunk_size),
      shift_(std::countr_zero(chunk_size)),
      free_chunks_(bytes.total / chunk_size),
      next_(free_chunks_),
      memory_(free_chunks_ * chunk_size) {
  std::iota(next_.begin(), next_.end(), 1);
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
    std::memcpy(&memory_.data()[blob.last * chunk_size_], &text[at],
                std::min(chunk_size_, text.size() - at));
    first_free_ = next_[blob.last];
  }
  free_chunks_ -= chunks;
  return true;
}

void ByteStore::Release(Blob& blob) {
  if (blob.empty()) return;
  next_[blob.last] = first_free_;
  first_free_ = blob.first;
  free_chunks_ += ChunksFor(blob.size);
  blob = {};
}

void ByteStore::CopyTo(const Blob& blob, char* out) const {
  uint32_t chunk = blob.first;
  for (size_t at = 0; at < blob.size; at += chunk_size_, chunk = next_[chunk]) {
    std::memcpy(out + at, &memory_.data()[chunk * chunk_size_],
                std::min(chunk_size_, blob.size - at));
  }
}

std::string_view ByteStore::View(const Blob& blob, char* scratch) const {
  if (blob.size <= chunk_size_) return {&memory_.data()[blob.first * chunk_size_], blob.size};
  CopyTo(blob, scratch);
  return {scratch, blob.size};
}

}  // namespace bluelight
