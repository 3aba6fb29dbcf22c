#include "dataplane/net/checksum.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "tests/support/guarded_text.h"

namespace bluelight {
namespace {

// RFC 1071 3.
TEST(Checksum, GivesTheSumOfTheRfcsExample) {
  EXPECT_EQ(SumOf(std::array<uint8_t, 8>{0x00, 0x01, 0xF2, 0x03, 0xF4, 0xF5, 0xF6, 0xF7}), 0xDDF2);
}

TEST(Checksum, EveryVectorWidthAgreesWithAPlainSum) {
  GuardedText guarded;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (size_t size = 0; size < 65536; size += size < 200 ? 1 : 65335) {
      std::string text(size, '\xFF');
      for (size_t i = 0; i < size; i += 7) text[i] = static_cast<char>(i * 31);
      uint64_t sum = 0;
      for (size_t i = 0; i < size; ++i)
        sum += uint64_t{static_cast<uint8_t>(text[i])} << (i % 2 == 0 ? 8U : 0U);
      while (sum > 0xFFFF) sum = (sum % 0x10000) + (sum / 0x10000);
      EXPECT_EQ(SumOf(AsOctets(guarded.AtEnd(text))), sum)
          << hwy::TargetName(target) << " " << size;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace bluelight
