#include "dataplane/queues/service_queue.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace bluelight {
namespace {

TEST(ServiceQueue, AFullOrdinaryRingNeitherBlocksNorDelaysAnUrgentEntry) {
  ServiceQueue queue(2, 65536);
  while (queue.ring(0, Priority::kOrdinary).Push({}, "ordinary")) {
  }
  ASSERT_TRUE(queue.ring(0, Priority::kEmergency).Push({}, "urgent"));
  std::vector<std::string> taken;
  queue.Collect(
      [&taken](const Envelope& entry, Priority, size_t) { taken.emplace_back(entry.bytes()); });
  EXPECT_EQ(taken.at(0), "urgent");
}

}  // namespace
}  // namespace bluelight
