#include "rules/base/endpoint.h"

#include <gtest/gtest.h>

#include "tests/support/sip.h"

namespace bluelight {
namespace {

// RFC 5952 4.
TEST(Endpoints, AreWrittenInTheirShortestForm) {
  for (const char* text :
       {"192.0.2.1:5060", "0.0.0.0:1", "[2001:db8::1]:65535", "[::]:1", "[::1]:1", "[1::]:1",
        "[1:0:2:3:4:5:6:7]:1", "[1::2:0:0:3:4]:1", "[1:0:0:2::3]:1"}) {
    EXPECT_EQ(At(text).ToString(), text);
  }
  EXPECT_EQ(At("2001:DB8:0:0:0:0:0:1").ToString(), "[2001:db8::1]:5060");
  EXPECT_EQ(At("[::ffff:192.0.2.1]"), At("192.0.2.1"));
}

TEST(Endpoints, AreNotGuessedAt) {
  for (const char* text : {"", "a.example:1", "1.2.3", "1.2.3.4.5", "1.2.3.256", "1..2.3",
                           "1.2.3.4:0", "1.2.3.4:", "1.2.3.4:65536", "[::1", "1.2.3.4 "}) {
    EXPECT_FALSE(Endpoint::Parse(text)) << text;
  }
}

TEST(Subnets, HoldOnlyTheirOwnFamily) {
  const auto holds = [](const char* subnet, const char* address) {
    return Subnet::Parse(subnet).value_or(Subnet()).Contains(At(address).address);
  };
  EXPECT_TRUE(holds("192.0.2.128/25", "192.0.2.255"));
  EXPECT_FALSE(holds("192.0.2.128/25", "192.0.2.127"));
  EXPECT_TRUE(holds("192.0.2.7", "192.0.2.7"));
  EXPECT_TRUE(holds("2001:db8::/33", "2001:db8:7fff::1"));
  EXPECT_FALSE(holds("2001:db8::/33", "2001:db8:8000::1"));
  EXPECT_FALSE(holds("::/0", "192.0.2.1"));
  EXPECT_FALSE(holds("0.0.0.0/0", "2001:db8::1"));
  EXPECT_FALSE(Subnet::Parse("192.0.2.0/33"));
}

}  // namespace
}  // namespace bluelight
