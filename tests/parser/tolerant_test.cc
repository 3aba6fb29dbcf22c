#include "parser/tolerant.h"

#include <gtest/gtest.h>

#include <tuple>

#include "tests/support/guarded_text.h"
#include "tests/support/mutate.h"

namespace bluelight {
namespace {

auto PartsOf(const Uri& uri) {
  return std::tuple(uri.scheme, uri.user, uri.host, uri.port, uri.parameters, uri.headers);
}

// RFC 3261 19.1.1.
TEST(TolerantReader, SplitsAnyWellFormedSipUriAsTheGrammarDoes) {
  Variator random;
  GuardedText guarded;
  size_t compared = 0;
  for (const char* usual : {"sip:a;b?c:secret@[2001:db8::1]:5070;lr;maddr=[::1]?h=v:1&i=",
                            "SIPS:psap.example:5061?subject=x", "sip:+1555@192.0.2.1;user=phone"}) {
    for (size_t round = 0; round < 20000; ++round) {
      const std::string_view text = guarded.AtEnd(Mutate(usual, random, round % 3));
      const Uri split = SplitUri(text);
      if (Uri uri; Parse(text, uri) && uri.is_sip()) {
        ASSERT_EQ(PartsOf(split), PartsOf(uri)) << text;
        ++compared;
      }
    }
  }
  EXPECT_GT(compared, 25000);
}

TEST(TolerantReader, FindsTheParametersOfOtherSchemes) {
  const Uri uri = SplitUri("tel:112;phone-context=a?h=v");
  EXPECT_EQ(PartsOf(uri), std::tuple(Scheme::kOther, "112", "", 0, ";phone-context=a", "?h=v"));
}

TEST(TolerantReader, TakesAMissingBracketToStandAtTheEdge) {
  EXPECT_EQ(SplitAddress("cid:a b>;x").uri, "cid:a b");
  EXPECT_EQ(SplitAddress("cid:a b>;x").parameters, ";x");
  EXPECT_EQ(SplitAddress("Name < cid:a").uri, "cid:a");
  EXPECT_EQ(SplitAddress("").uri, "");
}

TEST(TolerantReader, TakesTheBracketsThatAreAskedFor) {
  constexpr std::string_view kValue = "<sip:a?P-Asserted-Identity=<tel:1>>;q=1";
  EXPECT_EQ(SplitAddress(kValue).uri, "sip:a?P-Asserted-Identity=<tel:1");
  EXPECT_EQ(SplitAddress(kValue, Brackets::kInnermost).uri, "tel:1");
  EXPECT_EQ(SplitAddress(kValue, Brackets::kOutermost).uri, "sip:a?P-Asserted-Identity=<tel:1>");
  EXPECT_EQ(SplitAddress(kValue, Brackets::kOutermost).parameters, ";q=1");
}

TEST(TolerantReader, ABracketClosesNothingThatHasNotBeenOpened) {
  for (const Brackets brackets : {Brackets::kOutermost, Brackets::kInnermost}) {
    EXPECT_EQ(SplitAddress(R"("a>b" <sip:c)", brackets).uri, "sip:c");
    EXPECT_EQ(SplitAddress("sip:c?X=a>&Y=b", brackets).uri, "sip:c?X=a>&Y=b");
    EXPECT_EQ(SplitAddress("sip:c?X=a>&Y=b", brackets).parameters, "");
  }
}

TEST(TolerantReader, WhereItIsInDoubtAllMayBeParameters) {
  EXPECT_EQ(PossibleParameters("<cid:a;x>;y"), ";y");
  EXPECT_EQ(PossibleParameters("<cid:a;x>"), "");
  EXPECT_EQ(PossibleParameters("<cid:a;x"), "<cid:a;x");
}

// RFC 3261 20.20.
TEST(TolerantReader, FindsTheTagOfAMalformedAddressAndNotOneInsideIt) {
  EXPECT_EQ(TagOf(R"("a>b <sip:c d;tag=inner> ; TAG=7;x)"), "7");
  EXPECT_EQ(TagOf("sip:c d;tag=8"), "8");
  EXPECT_EQ(TagOf("<sip:c;tag=inner>"), "");
  EXPECT_EQ(FindTag("<sip:c>;tag=9;x")->text, ";tag=9");
}

}  // namespace
}  // namespace bluelight
