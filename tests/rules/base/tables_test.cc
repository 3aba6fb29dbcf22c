#include <gtest/gtest.h>

#include <map>
#include <memory>
#include <random>

#include "rules/base/byte_store.h"
#include "rules/base/record_table.h"

namespace bluelight {
namespace {

using std::chrono::milliseconds;

struct Thing : Record {};

TEST(TimerWheel, FiresEachTimerOnceNeverEarlyAndAtMostATickLate) {
  const auto wheel = std::make_unique<TimerWheel>();
  std::vector<Timer> timers(2000);
  std::mt19937 random(1);  // NOLINT(cert-*): the test must repeat.
  Time now = std::chrono::hours(5);
  size_t budget = SIZE_MAX;
  ASSERT_EQ(wheel->PopDue(now, budget), nullptr);
  for (Timer& timer : timers) wheel->Schedule(timer, now + milliseconds(random() % 300'000));
  timers[0].CancelTimer();
  wheel->Schedule(timers[1], now + milliseconds(1));
  size_t fired = 0;
  while ((now = wheel->NextDeadline()) != Time::max()) {
    while (const Timer* timer = wheel->PopDue(now, budget)) {
      ++fired;
      ASSERT_GE(now, timer->due);
      ASSERT_LT(now, timer->due + milliseconds(9));
    }
  }
  EXPECT_EQ(fired, timers.size() - 1);
}

TEST(TimerWheel, AWaveIsServedWithinTheBudget) {
  const auto wheel = std::make_unique<TimerWheel>();
  std::vector<Timer> timers(100);
  for (Timer& timer : timers) wheel->Schedule(timer, milliseconds(5));
  const Time later = std::chrono::hours(1);
  size_t fired = 0;
  for (size_t budget = 30; wheel->PopDue(later, budget) != nullptr;) ++fired;
  EXPECT_EQ(fired, 30);
  EXPECT_LE(wheel->NextDeadline(), later);
}

TEST(ByteStore, KeepsTextsWholeAndItsReserveForEmergencies) {
  ByteStore store({1024, 256}, 64);
  std::string text(700, ' ');
  for (size_t i = 0; i < text.size(); ++i) text[i] = static_cast<char>(i);
  Blob first;
  Blob second;
  std::string scratch(1024, ' ');
  ASSERT_TRUE(store.Assign(first, text, Priority::kOrdinary));
  EXPECT_FALSE(store.Assign(second, text.substr(0, 65), Priority::kOrdinary));
  EXPECT_TRUE(store.Assign(second, text.substr(0, 320), Priority::kEmergency));
  EXPECT_EQ(store.View(first, scratch.data()), text);
  EXPECT_TRUE(store.Assign(first, text.substr(1), Priority::kEmergency));
  EXPECT_EQ(store.View(first, scratch.data()), text.substr(1));
  EXPECT_EQ(store.View(second, scratch.data()), text.substr(0, 320));
  store.Release(first);
  store.Release(second);
  EXPECT_EQ(store.available(Priority::kEmergency), 1024);
}

TEST(RecordTable, OrdinaryWorkCanNeitherUseNorDisplaceTheReserve) {
  const auto table = std::make_unique<RecordTable<Thing>>(Capacity{4, 2});
  Thing* oldest = table->Create(1, Priority::kOrdinary);
  ASSERT_NE(table->Create(5, Priority::kOrdinary), nullptr);
  EXPECT_EQ(table->Create(9, Priority::kOrdinary), nullptr);
  Thing* emergency = table->Create(9, Priority::kEmergency);
  ASSERT_NE(emergency, nullptr);
  table->SetFinished(*emergency, true);
  for (const EvictionClass eviction_class : kEvictionOrder)
    EXPECT_EQ(table->Victim(eviction_class, Priority::kOrdinary), nullptr);
  EXPECT_EQ(table->Victim(EvictionClass::kActiveOrdinary, Priority::kEmergency), oldest);
  table->Destroy(*table->Find(5));
  EXPECT_EQ(table->Find(5), nullptr);
  EXPECT_EQ(table->Find(1), oldest);
}

TEST(RecordTable, FindsWhatItHoldsThroughAnyOrderOfChanges) {
  const auto table = std::make_unique<RecordTable<Thing>>(Capacity{64, 0});
  std::map<uint64_t, Thing*> held;
  std::mt19937 random(1);  // NOLINT(cert-*): the test must repeat.
  for (int step = 0; step < 50000; ++step) {
    // Few home slots, around the end of the table, and keys that differ only beyond the tag.
    const uint64_t key = (240 + (random() % 32)) | (uint64_t{random() % 4} << 40U);
    ASSERT_EQ(table->Find(key), held[key]);
    if (held[key] != nullptr) table->Destroy(*held[key]);
    held[key] = held[key] == nullptr ? table->Create(key, Priority::kOrdinary) : nullptr;
  }
}

}  // namespace
}  // namespace bluelight
