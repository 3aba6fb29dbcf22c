#include "dataplane/queues/byte_ring.h"

#include <bit>
#include <cstring>

namespace bluelight {

ByteRing::ByteRing(size_t capacity)
    : lines_(std::bit_ceil(capacity / kCacheLine)), mask_(lines_.size() - 1) {}

char* ByteRing::Reserve(const Flow& flow, size_t size, Content content, Time time) {
  if (!HasRoom(size)) return nullptr;
  const size_t position = written_.load(std::memory_order_relaxed);
  const size_t skipped = LinesSkipped(position, size);
  if (skipped != 0) At(position).size = kSkipToStart;
  Envelope& envelope = At(position + skipped);
  envelope.flow = flow;
  envelope.content = content;
  envelope.time = time;
  envelope.size = static_cast<uint32_t>(size);
  reserved_ = position + skipped + LinesFor(size);
  return reinterpret_cast<char*>(&envelope + 1);
}

bool ByteRing::Push(const Flow& flow, std::string_view bytes, Content content, Time time) {
  char* room = Reserve(flow, bytes.size(), content, time);
  if (room == nullptr) return false;
  if (!bytes.empty()) std::memcpy(room, bytes.data(), bytes.size());
  Commit();
  return true;
}

void ByteRing::Pop() {
  size_t position = read_.load(std::memory_order_relaxed);
  if (At(position).size == kSkipToStart) position += LinesToEnd(position);
  read_.store(position + LinesFor(At(position).size), std::memory_order_release);
}

}  // namespace bluelight
