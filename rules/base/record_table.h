// Pooled records that can be found by key, have one timer each, and know which of them goes first
// when room is needed.

#ifndef BLUELIGHT_RULES_BASE_RECORD_TABLE_H_
#define BLUELIGHT_RULES_BASE_RECORD_TABLE_H_

#include <algorithm>
#include <array>

#include "rules/base/hash_index.h"
#include "rules/base/listing.h"
#include "rules/base/pool.h"
#include "rules/base/timer_wheel.h"

namespace bluelight {

// How much it would hurt to lose a record, least first. A finished one only absorbs repeats.
enum class EvictionClass : uint8_t {
  kFinishedOrdinary,
  kFinishedEmergency,
  kActiveOrdinary,
  kActiveEmergency,
};

inline constexpr std::array kEvictionOrder = {
    EvictionClass::kFinishedOrdinary, EvictionClass::kFinishedEmergency,
    EvictionClass::kActiveOrdinary, EvictionClass::kActiveEmergency};

// An ordinary message displaces no more than this, so that making room never stalls a worker.
inline constexpr size_t kMaxOrdinaryVictims = 8;

struct ByAge;

struct Record : Timer, Linked<ByAge> {
  uint64_t key = 0;
  Priority priority = Priority::kOrdinary;
  bool finished = false;
};

// `T` derives from `Record`.
template <typename T>
class RecordTable {
 public:
  explicit RecordTable(Capacity capacity)
      : reserve_(capacity.reserve), pool_(capacity), index_(pool_.data(), capacity.total) {}

  [[nodiscard]] T* Find(uint64_t key) const {
    return index_.FindIf(key, [](const T&) { return true; });
  }
  template <typename Predicate>
  [[nodiscard]] T* FindIf(uint64_t key, Predicate wanted) const {
    return index_.FindIf(key, wanted);
  }
  void Prefetch(uint64_t key) const { index_.Prefetch(key); }

  // Null if there is no room for that priority.
  [[nodiscard]] T* Create(uint64_t key, Priority priority) {
    return Create(key, priority, priority);
  }
  // The same, with the right to the reserve given apart.
  [[nodiscard]] T* Create(uint64_t key, Priority priority, Priority claim) {
    T* record = pool_.Acquire(claim);
    if (record == nullptr) return nullptr;
    record->key = key;
    record->priority = priority;
    emergency_count_ += static_cast<size_t>(priority);
    index_.Insert(*record);
    SetFinished(*record, false);
    return record;
  }

  // Also makes it the youngest of its class.
  void SetFinished(T& record, bool finished) {
    finished_count_ += static_cast<size_t>(finished) - static_cast<size_t>(record.finished);
    record.finished = finished;
    record.Linked<ByAge>::unlink();
    by_age_[(finished ? 0 : 2) + static_cast<size_t>(record.priority)].push_back(record);
  }

  // Makes it the first of its class to go.
  void MakeOldest(T& record) {
    record.Linked<ByAge>::unlink();
    by_age_[(record.finished ? 0 : 2) + static_cast<size_t>(record.priority)].push_front(record);
  }

  // Its timer must be set again afterwards, on the other wheel.
  void Promote(T& record) {
    emergency_count_ += record.priority == Priority::kOrdinary ? 1 : 0;
    record.priority = Priority::kEmergency;
    SetFinished(record, record.finished);
  }

  void Destroy(T& record) {
    emergency_count_ -= static_cast<size_t>(record.priority);
    finished_count_ -= record.finished ? 1 : 0;
    index_.Erase(record);
    pool_.Release(record);
  }

  [[nodiscard]] LinkedList<T, ByAge>& OfClass(EvictionClass eviction_class) {
    return by_age_[static_cast<size_t>(eviction_class)];
  }

  // The oldest record of that class, if work of that priority may displace it. Ordinary work may
  // displace only finished records, and of an emergency only those beyond the reserve.
  [[nodiscard]] T* Victim(EvictionClass eviction_class, Priority priority) {
    const bool allowed =
        priority == Priority::kEmergency || eviction_class == EvictionClass::kFinishedOrdinary ||
        (eviction_class == EvictionClass::kFinishedEmergency && emergency_count_ > reserve_);
    LinkedList<T, ByAge>& list = OfClass(eviction_class);
    if (!allowed || list.empty()) return nullptr;
    // In a busy table the next in line have long left the cache.
    if (const auto second = std::next(list.begin()); second != list.end()) {
      index_.Prefetch(second->key);
      if (const auto third = std::next(second); third != list.end()) {
        const auto* bytes = reinterpret_cast<const char*>(&*third);
        for (size_t at = 0; at < sizeof(T); at += 64) __builtin_prefetch(bytes + at);
      }
    }
    return &list.front();
  }

  template <typename Visit>
  void ForEach(Page& page, Visit visit) {
    const size_t end = page.first + std::min(page.slots, pool_.size() - page.first);
    for (; page.first < end; ++page.first) {
      if (const T& record = pool_.data()[page.first]; record.Linked<ByAge>::is_linked())
        visit(record);
    }
    page.was_last = end == pool_.size();
  }

  // Finished records give way when room is needed, so they do not count.
  [[nodiscard]] PoolUsage Usage(std::string_view name) const {
    return {name, in_use() - finished_count_, pool_.size(), reserve_};
  }

  [[nodiscard]] size_t available(Priority priority) const { return pool_.available(priority); }
  // Its place in the pool, for a table beside this one.
  [[nodiscard]] size_t IndexOf(const T& record) const { return &record - pool_.data(); }
  [[nodiscard]] T& At(size_t index) { return pool_.data()[index]; }
  [[nodiscard]] size_t size() const { return pool_.size(); }
  [[nodiscard]] size_t emergency_count() const { return emergency_count_; }
  [[nodiscard]] size_t in_use() const { return pool_.in_use(); }
  [[nodiscard]] PriorityTimers<T>& timers() { return timers_; }
  [[nodiscard]] const PriorityTimers<T>& timers() const { return timers_; }

 private:
  size_t reserve_;
  size_t emergency_count_ = 0;
  size_t finished_count_ = 0;
  Pool<T> pool_;
  HashIndex<T> index_;
  std::array<LinkedList<T, ByAge>, kEvictionOrder.size()> by_age_;
  PriorityTimers<T> timers_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_RECORD_TABLE_H_
