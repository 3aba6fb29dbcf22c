#include "dataplane/net/reassembler.h"

#include <gtest/gtest.h>

#include "tests/support/sip.h"

namespace bluelight {
namespace {

class Reassembly : public testing::Test {
 public:
  Reassembly() {
    for (size_t i = 0; i < text.size(); ++i) text[i] = static_cast<char>('a' + (i % 23));
  }

  // Gives bytes `begin` to `end` of the text. Returns the whole, or "" while it is not complete.
  std::string Add(size_t begin, size_t end, bool last, uint32_t id = 1,
                  const char* source = "198.51.100.10") {
    IpPacket packet = {.source = At(source).address,
                       .payload = AsOctets(std::string_view(text).substr(begin, end - begin)),
                       .is_fragment = true,
                       .more_fragments = !last,
                       .fragment_offset = static_cast<uint16_t>(begin),
                       .fragment_id = id};
    return reassembler.Add(packet, Time()) ? std::string(AsText(packet.payload)) : "";
  }

  std::string text = std::string(70000, ' ');
  Counters counters;
  Reassembler reassembler = Reassembler(counters, [](const IpPacket& start) {
    return start.payload[0] == '!' ? Priority::kEmergency : Priority::kOrdinary;
  });
};

TEST_F(Reassembly, TakesFragmentsInAnyOrderWithDuplicates) {
  std::array<size_t, 4> order = {0, 1, 2, 3};
  do {
    for (size_t i = 0; i < 3; ++i) {
      ASSERT_EQ(Add(order[i] * 16, (order[i] * 16) + 16, order[i] == 3), "");
      ASSERT_EQ(Add(order[0] * 16, (order[0] * 16) + 16, order[0] == 3), "");
    }
    ASSERT_EQ(Add(order[3] * 16, (order[3] * 16) + 16, order[3] == 3), text.substr(0, 64));
  } while (std::ranges::next_permutation(order).found);
  EXPECT_EQ(counters[Counter::kDroppedDuplicateFragment], 24 * 3);
}

TEST_F(Reassembly, TakesTheLargestDatagramInTheSmallestFragments) {
  for (size_t at = 0; at < 65528; at += 8) ASSERT_EQ(Add(at, at + 8, false), "");
  EXPECT_EQ(Add(65528, 65536, true), "");
  EXPECT_EQ(Add(65528, 65535, true), text.substr(0, 65535));
}

// RFC 5722 4.
TEST_F(Reassembly, FragmentsThatDisagreeVoidTheDatagram) {
  Add(0, 16, false, 1);
  EXPECT_EQ(Add(8, 24, true, 1), "");
  Add(0, 16, false, 2);
  text[0] = 'X';
  Add(0, 16, false, 2);
  Add(16, 24, true, 3);
  Add(24, 32, true, 3);
  Add(16, 24, true, 4);
  Add(24, 32, false, 4);
  Add(0, 9, false, 5);
  EXPECT_EQ(counters[Counter::kDroppedBadFragment], 5);
  EXPECT_EQ(Add(16, 24, true, 2), "");
}

TEST_F(Reassembly, SourcesDoNotMix) {
  Add(0, 8, false);
  EXPECT_EQ(Add(8, 16, true, 1, "198.51.100.66"), "");
  EXPECT_EQ(Add(8, 16, true), text.substr(0, 16));
}

TEST_F(Reassembly, AnUnfinishedDatagramExpires) {
  Add(0, 8, false);
  reassembler.Expire(Reassembler::kTimeout + std::chrono::seconds(1));
  EXPECT_EQ(counters[Counter::kDroppedFragmentTimeout], 1);
  EXPECT_EQ(Add(8, 16, true), "");
}

TEST_F(Reassembly, AnEmergencyMessageOutlastsAFloodEvenOneThatClaimsToBeUrgent) {
  text[0] = '!';
  Add(0, 8, false);
  for (uint32_t id = 0; id < 20 * Reassembler::kSlots; ++id) {
    Add(size_t{8} * (id % 2), (size_t{8} * (id % 2)) + 8, false, id, "198.51.100.66");
  }
  EXPECT_GT(counters[Counter::kDroppedFragmentEvicted], Reassembler::kSlots);
  EXPECT_EQ(Add(8, 16, true), text.substr(0, 16));
}

}  // namespace
}  // namespace bluelight
