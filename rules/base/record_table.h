// Pooled records that can be found by key, have one timer each, and know which of them goes first
// when room is needed.

#ifndef BLUELIGHT_RULES_BASE_RECORD_TABLE_H_
#define BLUELIGHT_RULES_BASE_RECORD_TABLE_H_

#include <algorithm>
#include <array>
#include <cassert>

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
    assert(Holds(*record) && CountsAgree());
    return record;
  }

  // Also makes it the youngest of its class.
  void SetFinished(T& record, bool finished) {
    assert(index_.Contains(record));
    finished_count_ += static_cast<size_t>(finished) - static_cast<size_t>(record.finished);
    record.finished = finished;
    record.Linked<ByAge>::unlink();
    by_age_[(finished ? 0 : 2) + static_cast<size_t>(record.priority)].push_back(record);
  }

  // Makes it the first of its class to go.
  void MakeOldest(T& record) {
    assert(Holds(record));
    record.Linked<ByAge>::unlink();
    ListOf(record).push_front(record);
  }

  // Its timer must be set again afterwards, on the other wheel.
  void Promote(T& record) {
    emergency_count_ += record.priority == Priority::kOrdinary ? 1 : 0;
    record.priority = Priority::kEmergency;
    SetFinished(record, record.finished);
  }

  void Destroy(T& record) {
    assert(Holds(record));
    emergency_count_ -= static_cast<size_t>(record.priority);
    finished_count_ -= record.finished ? 1 : 0;
    index_.Erase(record);
    pool_.Release(record);
    assert(CountsAgree());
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
    assert(&list == &ListOf(list.front()) && "priority and `finished` change only through us");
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
      if (const T& record = pool_.data()[page.first]; IsLive(record)) visit(record);
    }
    page.was_last = end == pool_.size();
  }

  // Finished records give way when room is needed, so they do not count.
  [[nodiscard]] PoolUsage Usage(std::string_view name) const {
    return {name, in_use() - finished_count_, pool_.capacity(), reserve_};
  }

  [[nodiscard]] size_t available(Priority priority) const { return pool_.available(priority); }
  // Its place in the pool, for a table beside this one.
  [[nodiscard]] size_t IndexOf(const T& record) const { return &record - pool_.data(); }
  [[nodiscard]] T& At(size_t index) {
    assert(index < size() && IsLive(pool_.data()[index]));
    return pool_.data()[index];
  }
  // One more than the highest place.
  [[nodiscard]] size_t size() const { return pool_.size(); }
  [[nodiscard]] size_t emergency_count() const { return emergency_count_; }
  [[nodiscard]] size_t in_use() const { return pool_.in_use(); }
  [[nodiscard]] PriorityTimers<T>& timers() { return timers_; }
  [[nodiscard]] const PriorityTimers<T>& timers() const { return timers_; }

 private:
  [[nodiscard]] static bool IsLive(const T& slot) {
    return !IsPoisoned(&slot) && slot.Linked<ByAge>::is_linked();
  }
  [[nodiscard]] LinkedList<T, ByAge>& ListOf(const T& record) {
    return by_age_[(record.finished ? 0 : 2) + static_cast<size_t>(record.priority)];
  }
  // False too if its key was changed.
  [[nodiscard]] bool Holds(const T& record) const {
    return IsLive(record) && index_.Contains(record);
  }
  [[nodiscard]] bool CountsAgree() const {
    const auto none_of = [this](EvictionClass one, EvictionClass other) {
      return by_age_[static_cast<size_t>(one)].empty() &&
             by_age_[static_cast<size_t>(other)].empty();
    };
    // A count is 0 just if its lists are empty, and is all in use just if the other two are.
    const auto agrees = [this](size_t count, bool none, bool all) {
      return count <= in_use() && (count == 0) == none && (count == in_use()) == all;
    };
    using enum EvictionClass;
    return agrees(finished_count_, none_of(kFinishedOrdinary, kFinishedEmergency),
                  none_of(kActiveOrdinary, kActiveEmergency)) &&
           agrees(emergency_count_, none_of(kFinishedEmergency, kActiveEmergency),
                  none_of(kFinishedOrdinary, kActiveOrdinary));
  }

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
