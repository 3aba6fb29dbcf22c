// A lock-free queue of messages between one producer and one consumer.
//
// It holds the bytes, not pointers to buffers. So a waiting message ties up no mbuf, no pool is
// shared between cores, and a full ordinary lane cannot take memory from an emergency one.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_BYTE_RING_H_
#define BLUELIGHT_DATAPLANE_QUEUES_BYTE_RING_H_

#include <atomic>
#include <string_view>

#include "rules/base/endpoint.h"
#include "rules/base/slab.h"
#include "rules/base/time.h"

namespace bluelight {

inline constexpr size_t kCacheLine = 64;

enum class Content : uint8_t {
  kMessage,
  kTriaged,        // A message, followed by its `Triage`.
  kShed,           // A new request that found its lane full, and gets 503.
  kUndeliverable,  // A message of ours that its stream could not carry.
  kStreamEnded,    // An `EndedStream`.
  kKeepStream,     // No bytes. The flow is to stay open until `time`.
  kName,           // A `NameQuery` or its `NameAnswer`.
  kFetch,          // A packed `FetchOrder`, or its id and the body that came.
  kLocation,       // A packed `PublishedLocation`.
  kRecord,         // A packed `RecordChange`.
  kPost,           // From `Host::Post` to `Engine::OnPost`.
  kSent,           // In the trace, a sent message. A received one is `kMessage`.
};

template <typename T>
  requires std::is_trivially_copyable_v<T>
[[nodiscard]] std::string_view BytesOf(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// The header of an entry in a ring. The entry's bytes follow it.
struct alignas(kCacheLine) Envelope {
  [[nodiscard]] std::string_view bytes() const {
    return {reinterpret_cast<const char*>(this + 1), size};
  }
  // The value that `BytesOf` put at the front.
  template <typename T>
  [[nodiscard]] T As() const {
    T value;
    std::memcpy(&value, bytes().data(), sizeof value);
    return value;
  }

  Flow flow;
  Content content = Content::kMessage;
  uint32_t size = 0;
  Time time{};  // When it was queued, where that matters.
};

class ByteRing {
 public:
  // A message of up to half of `capacity` always fits an empty ring.
  explicit ByteRing(size_t capacity);

  // For the producer. `Reserve` returns null if the ring is full.
  [[nodiscard]] char* Reserve(const Flow& flow, size_t size, Content content = Content::kMessage,
                              Time time = {});
  void Commit() { written_.store(reserved_, std::memory_order_release); }
  [[nodiscard]] bool HasRoom(size_t size) {
    const size_t position = written_.load(std::memory_order_relaxed);
    const size_t end = position + LinesSkipped(position, size) + LinesFor(size);
    if (end - known_read_ > lines_.size()) known_read_ = read_.load(std::memory_order_acquire);
    return end - known_read_ <= lines_.size();
  }
  [[nodiscard]] bool Push(const Flow& flow, std::string_view bytes,
                          Content content = Content::kMessage, Time time = {});

  // For the consumer. The envelope is null if the ring is empty, and lasts until `Pop`.
  [[nodiscard]] const Envelope* Front() {
    const size_t read = read_.load(std::memory_order_relaxed);
    if (read == written_.load(std::memory_order_acquire)) return nullptr;
    const Envelope& front = At(read);
    return front.size != kSkipToStart ? &front : lines_.data();
  }
  void Pop();
  [[nodiscard]] size_t bytes_waiting() const {
    return (written_.load(std::memory_order_acquire) - read_.load(std::memory_order_relaxed)) *
           kCacheLine;
  }

 private:
  static constexpr uint32_t kSkipToStart = UINT32_MAX;

  static size_t LinesFor(size_t size) { return 1 + ((size + kCacheLine - 1) / kCacheLine); }
  [[nodiscard]] Envelope& At(size_t position) { return lines_[position & mask_]; }
  [[nodiscard]] size_t LinesToEnd(size_t position) const {
    return lines_.size() - (position & mask_);
  }

  // A message never wraps: if it does not fit before the end, it starts at the front.
  [[nodiscard]] size_t LinesSkipped(size_t position, size_t size) const {
    return LinesFor(size) > LinesToEnd(position) ? LinesToEnd(position) : 0;
  }

  // Positions count cache lines, and never wrap.
  Slab<Envelope> lines_;
  size_t mask_;
  alignas(kCacheLine) std::atomic<size_t> written_ = 0;
  alignas(kCacheLine) size_t reserved_ = 0;
  size_t known_read_ = 0;
  alignas(kCacheLine) std::atomic<size_t> read_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_BYTE_RING_H_
