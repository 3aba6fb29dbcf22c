#include <gtest/gtest.h>

#include "rules/transaction/transactions.h"
#include "tests/support/configs.h"

namespace bluelight {
namespace {

class MakingRoom : public testing::Test, Host {
 protected:
  char* Reserve(const Flow& /*flow*/, size_t /*size*/, Priority /*priority*/) override {
    return nullptr;
  }
  void Commit() override {}

  Counters counters;
  Context context{ConfigOf({}), {}, *this, counters};
  std::unique_ptr<TransactionTable> table = std::make_unique<TransactionTable>(context);
};

TEST_F(MakingRoom, EachEventEvictsForItself) {
  const size_t capacity = table->servers.Usage("").capacity;
  for (uint64_t key = 1; key <= capacity + 3; ++key) {
    const EvictionGuard guard = table->MakeRoom(Priority::kEmergency, 1);
    ASSERT_NE(table->servers.Create(key << 1U, Priority::kEmergency), nullptr);
  }
  EXPECT_EQ(counters[Counter::kEvictedTransaction], 3);
}

#ifndef NDEBUG
using MakingRoomDeathTest = MakingRoom;

TEST_F(MakingRoomDeathTest, ASecondTimeInOneEventIsCaughtEvenWhileNothingIsShort) {
  const EvictionGuard guard = table->MakeRoom(Priority::kEmergency, 1);
  EXPECT_DEATH(const EvictionGuard again = table->MakeRoom(Priority::kOrdinary, 0),
               "while records may be held");
}
#endif

}  // namespace
}  // namespace bluelight
