#include "rules/ims/charging.h"

#include <gtest/gtest.h>

namespace bluelight {
namespace {

// TS 24.229 7.2A.5.2.1.
TEST(Charging, TypeOneAndThreeIoisAreQuotedAndPrefixedAndTypeTwoIsBare) {
  EXPECT_EQ(Ioi(IoiType::kType1, "op.example").text().text, "\"Type 1op.example\"");
  EXPECT_EQ(Ioi(IoiType::kType2, "op.example").text().text, "op.example");
  EXPECT_EQ(Ioi(IoiType::kType3, "op.example").text().text, "\"Type 3op.example\"");
}

TEST(Charging, TheLongestIdentifierIsWhole) {
  EXPECT_EQ(Icid({.instance = {1, UINT64_MAX}}, UINT64_MAX).text().text,
            "0000000000000001FFFFFFFFFFFFFFFF-18446744073709551615");
}

}  // namespace
}  // namespace bluelight
