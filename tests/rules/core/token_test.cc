#include "rules/core/token.h"

#include <gtest/gtest.h>

#include "tests/support/sip.h"

namespace bluelight {
namespace {

RoutingToken Sample() {
  return {.id = 0x0123456789ABCDEF,
          .upstream = {At("[2001:db8::10]:40000"), Transport::kTls, 1, 5061},
          .downstream = {At("192.0.2.2:5070"), Transport::kUdp, 2},
          .kind = TokenKind::kDialog,
          .priority = Priority::kEmergency,
          .direction = Direction::kFromCallee,
          .worker = 5,
          .attempt = 3,
          .traits = {4, CallTraits::kCallerIsHandset},
          .epoch = 777};
}

auto Fields(const RoutingToken& t) {
  return std::tie(t.id, t.upstream, t.downstream, t.kind, t.priority, t.direction, t.worker,
                  t.attempt, t.traits.service, t.traits.flags, t.epoch);
}

// Calls in progress carry tokens across an upgrade, so version 1 must be read for ever.
TEST(Token, VersionOneKeepsItsSpelling) {
  const Signer signer({1, 2, 3});
  const std::string_view text =
      "1FQUDBAEJAwAA782riWdFIwEOAUCcxRMgAQ24AAAAAAAAAAAAAAAQAALOE8AAAgL4QIc8u8wp6Q";
  const RoutingToken expected = Sample();
  RoutingToken token;
  EXPECT_EQ(signer.Sign(expected, signer.HashText("call")).view(), text);
  ASSERT_TRUE(signer.Verify(text, TokenKind::kDialog, signer.HashText("call"), token));
  EXPECT_TRUE(Fields(token) == Fields(expected));
  EXPECT_EQ(Signer::ClaimedId(text), expected.id);
}

TEST(Token, ServesOnlyAsItsOwnKindAndWhole) {
  const Signer signer({1, 2, 3});
  const std::string text(signer.Sign(Sample(), 42).view());
  RoutingToken token;
  EXPECT_FALSE(signer.Verify(text, TokenKind::kBranch, 42, token));
  EXPECT_FALSE(signer.Verify(text + "A", TokenKind::kDialog, 42, token));
  EXPECT_FALSE(signer.Verify(text + text, TokenKind::kDialog, 42, token));
  for (size_t size = 0; size < text.size(); ++size) {
    EXPECT_FALSE(signer.Verify(text.substr(0, size), TokenKind::kDialog, 42, token));
  }
}

TEST(KeyedHash, TellsWhereOneTextEndsAndTheNextBegins) {
  const Signer signer({1, 2, 3});
  EXPECT_NE(signer.Hash(std::string_view("ab"), std::string_view("c")),
            signer.Hash(std::string_view("a"), std::string_view("bc")));
  const std::string long_text(1000, 'x');
  EXPECT_NE(signer.Hash(std::string_view(long_text)),
            signer.Hash(std::string_view(long_text).substr(1)));
}

}  // namespace
}  // namespace bluelight
