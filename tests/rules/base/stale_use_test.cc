// Misuse of the tables must stop a build that has ASan or assertions.

#include <gtest/gtest.h>

#include <memory>
#include <string>

#include "rules/base/byte_store.h"
#include "rules/base/record_table.h"

namespace bluelight {
namespace {

struct Entry : Record {};

class Tables : public testing::Test {
 protected:
  Entry& Create(uint64_t key) { return *table->Create(key, Priority::kEmergency); }
  Blob Store(std::string_view text) {
    Blob blob;
    EXPECT_TRUE(store.Assign(blob, text, Priority::kEmergency));
    return blob;
  }
  static void Read(const void* at) { static_cast<void>(*static_cast<const volatile char*>(at)); }

  std::unique_ptr<RecordTable<Entry>> table = std::make_unique<RecordTable<Entry>>(Capacity{2, 0});
  ByteStore store{{128, 0}, 64};
};

TEST_F(Tables, HoldTheirCapacityAndListOnlyWhatIsLive) {
  for (uint64_t key = 0; key < 20; key += 2) {
    Entry& gone = Create(key);
    Entry& kept = Create(key + 1);
    EXPECT_EQ(table->Create(99, Priority::kEmergency), nullptr);
    table->Destroy(gone);
    std::vector<uint64_t> listed;
    Page page;
    table->ForEach(page, [&listed](const Entry& entry) { listed.push_back(entry.key); });
    EXPECT_EQ(listed, std::vector{key + 1});
    EXPECT_EQ(&table->At(table->IndexOf(kept)), &kept);
    table->Destroy(kept);

    Blob blob = Store(std::string(128, 'x'));
    EXPECT_EQ(store.available(Priority::kEmergency), 0);
    store.Release(blob);
  }
  EXPECT_EQ(table->Usage("").capacity, 2);
  EXPECT_EQ(store.in_use(), 0);
}

#ifdef BLUELIGHT_ASAN
using PoisonDeathTest = Tables;

TEST_F(PoisonDeathTest, AnEvictedRecordCannotBeReadThoughAnotherTookItsRoom) {
  Entry& evicted = Create(1);
  Create(2);
  table->Destroy(evicted);
  Create(3);
  EXPECT_DEATH(Read(&evicted.key), "use-after-poison");
}

TEST_F(PoisonDeathTest, AViewEndsWhenItsBlobIsAssignedEvenInAFullStore) {
  Blob blob = Store("before");
  Store("other");
  const std::string_view view = store.View(blob, nullptr);
  ASSERT_TRUE(store.Assign(blob, "after", Priority::kEmergency));
  EXPECT_DEATH(Read(view.data()), "use-after-poison");
}

TEST_F(PoisonDeathTest, ABlobCannotBeAssignedAViewOfItself) {
  Blob blob = Store("before");
  const std::string_view view = store.View(blob, nullptr);
  EXPECT_DEATH(store.Assign(blob, view.substr(1), Priority::kEmergency), "use-after-poison");
}

TEST_F(PoisonDeathTest, AViewCannotBeReadPastItsEnd) {
  const std::string_view view = store.View(Store("short"), nullptr);
  EXPECT_DEATH(Read(view.data() + view.size()), "use-after-poison");
}
#endif

#ifndef NDEBUG
using InvariantDeathTest = Tables;

TEST_F(InvariantDeathTest, AnObjectIsReleasedOnceToItsOwnPool) {
  Pool<uint64_t> pool({2, 0});
  uint64_t& object = *pool.Acquire(Priority::kOrdinary);
  Pool<uint64_t> other({2, 0});
  EXPECT_DEATH(other.Release(object), "to its own pool");
  pool.Release(object);
  EXPECT_DEATH(pool.Release(object), "released once");
}

TEST_F(InvariantDeathTest, ADestroyedRecordIsNeitherDestroyedAgainNorFoundByItsPlace) {
  Entry& entry = Create(1);
  const size_t index = table->IndexOf(entry);
  table->Destroy(entry);
  EXPECT_DEATH(table->Destroy(entry), "Holds");
  EXPECT_DEATH(static_cast<void>(table->At(index)), "IsLive");
}

TEST_F(InvariantDeathTest, ARecordKeepsTheKeyOfItsIndex) {
  Entry& entry = Create(1);
  entry.key = 100;
  EXPECT_DEATH(table->Destroy(entry), "Holds");
}

TEST_F(InvariantDeathTest, ARecordChangesItsClassOnlyThroughItsTable) {
  Entry& entry = Create(1);
  entry.finished = true;
  EXPECT_DEATH(
      static_cast<void>(table->Victim(EvictionClass::kActiveEmergency, Priority::kEmergency)),
      "only through");
  EXPECT_DEATH(table->Destroy(entry), "CountsAgree");
}

TEST_F(InvariantDeathTest, ACopyOfAReleasedBlobIsNeitherReadNorReleased) {
  Blob blob = Store("text");
  Blob copy = blob;
  store.Release(blob);
  EXPECT_DEATH(static_cast<void>(store.View(copy, nullptr)), "Holds");
  EXPECT_DEATH(store.Release(copy), "released once");
}
#endif

}  // namespace
}  // namespace bluelight
