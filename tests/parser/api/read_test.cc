// Reading through the installed interface.

#include "tests/parser/api/parsed.h"

namespace bluelight {
namespace {

using Texts = std::vector<std::string_view>;

Texts ValuesOf(const Message& message, const char* name) {
  Texts values;
  while (const std::optional<std::string_view> value = message.Value(name, values.size()))
    values.push_back(*value);
  return values;
}

TEST(Reading, IsInPlace) {
  Parsed message("X-Own: 1\nf: \"A\" <sip:a@op.example:5062>;tag=1\nx-own: 2\n",
                 "INVITE tel:112 SIP/2.0", "body");
  EXPECT_EQ(message.method().data(), message.bytes.data());
  EXPECT_EQ(std::string(message.uri()).append(message.body()), "tel:112body");
  EXPECT_EQ(message.Header("X-OWN", 1), "2");
  EXPECT_EQ(message.Header("X-Own", 2), std::nullopt);
  const bluelight_address from = message.Address(BLUELIGHT_FROM).value();
  EXPECT_THAT(std::tuple(View(from.host), from.port, View(from.tag)),
              testing::FieldsAre("op.example", 5062, "1"));
  EXPECT_FALSE(message.Check());
  EXPECT_EQ(message.fault(), "this header is required");
}

TEST(Reading, CutsAStreamAndTellsIncompleteFromMalformed) {
  const std::string one = "\r\nMESSAGE tel:112 SIP/2.0\r\nl: 4\r\n\r\nhelp";
  const std::string two = one + one;
  Message message;
  size_t used = 0;
  EXPECT_EQ(message.Parse(std::string_view(one).substr(0, one.size() - 1), true, &used),
            BLUELIGHT_INCOMPLETE);
  EXPECT_EQ(used, 2);
  EXPECT_THROW(message.RemoveHeader("Via"), Error);
  EXPECT_EQ(message.Parse(two, true, &used), BLUELIGHT_OK);
  EXPECT_EQ(used, one.size());
  EXPECT_EQ(message.Parse("nonsense\r\n\r\n"), BLUELIGHT_MALFORMED);
}

// RFC 3261 20.42; RFC 3581.
TEST(Reading, GivesViaCSeqCallIdNumbersAndTheRequestUri) {
  const Parsed message(
      "v: SIP/2.0/UDP a:5;branch=z9hG4bK1;rport, SIP/2.0/TLS [::1] ; received = ::2;rport=9\nCSeq: "
      "7 INVITE\ni: x@y\nx: 1800;refresher=uac\nMax-Forwards: many\n",
      "INVITE sips:+1@b:7;user=phone SIP/2.0");
  const bluelight_via top = message.Via().value();
  EXPECT_THAT(std::tuple(View(top.transport), View(top.host), top.port, View(top.branch),
                         top.has_rport, top.rport),
              testing::FieldsAre("UDP", "a", 5, "z9hG4bK1", true, 0));
  const bluelight_via next = message.Via(1).value();
  EXPECT_THAT(std::tuple(View(next.host), View(next.received), next.rport),
              testing::FieldsAre("[::1]", "::2", 9));
  EXPECT_FALSE(message.Via(2));
  EXPECT_THAT(message.CSeq().value(), testing::FieldsAre(7, "INVITE"));
  EXPECT_EQ(message.CallId(), "x@y");
  EXPECT_EQ(message.Number(BLUELIGHT_SESSION_EXPIRES), 1800);
  EXPECT_THAT([&] { return message.Number(BLUELIGHT_MAX_FORWARDS); }, Fails(BLUELIGHT_MALFORMED));
  const bluelight_uri uri = message.RequestUri().value();
  EXPECT_THAT(
      std::tuple(View(uri.scheme), View(uri.user), uri.port, ParameterIn(uri.parameters, "USER")),
      testing::FieldsAre("sips", "+1", 7, "phone"));
  EXPECT_EQ(View(ParseUri("sip:b?subject=x").headers), "?subject=x");
}

TEST(Reading, AMalformedAddressIsNotAbsentAndHidesNoOther) {
  const Parsed message("Route: <sip:a>, <sip:b c>, <sip:c>\nRoute: <sip:d>\n");
  EXPECT_THAT([&] { return message.Address("Route", 1); }, Fails(BLUELIGHT_MALFORMED));
  for (const size_t index : {2, 3, 0, 3, 2})
    EXPECT_EQ(*message.Address("Route", index)->host.data, 'a' + index);
  EXPECT_FALSE(message.Address("Route", 4));
}

// RFC 3261 7.3.1; RFC 3323 4.2.
TEST(Reading, SplitsAListButNoOtherHeader) {
  const Parsed message(
      "History-Info: \"a,b\" <sip:a,b>;index=1,,<sip:c>\nk:\nk: x,\n y\nHistory-Info: "
      "<sip:d>\nSubject: a, b\nDate: Thu, 01 Jan 2026 00:00:00 GMT\nPrivacy: "
      "id;header\nAuthorization: Digest a=1, b=2\n");
  EXPECT_EQ(ValuesOf(message, "history-info"),
            (Texts{"\"a,b\" <sip:a,b>;index=1", "<sip:c>", "<sip:d>"}));
  EXPECT_EQ(ValuesOf(message, BLUELIGHT_SUPPORTED), (Texts{"x", "y"}));
  EXPECT_EQ(ValuesOf(message, BLUELIGHT_PRIVACY), (Texts{"id", "header"}));
  for (const char* name : {"Subject", "Date", "Authorization"})
    EXPECT_EQ(ValuesOf(message, name).size(), 1) << name;
}

// RFC 3892; RFC 3841; RFC 8224; RFC 4474.
TEST(Reading, MatchesEveryCompactName) {
  for (const auto& [compact, full] : {std::pair{"b", "Referred-By"},
                                      {"D", "Request-Disposition"},
                                      {"j", "reject-contact"},
                                      {"y", "Identity"},
                                      {"n", "Identity-Info"}}) {
    Parsed message(std::string(compact) + ": 1\n" + full + ": 2\n");
    EXPECT_EQ(ValuesOf(message, full), (Texts{"1", "2"}));
    EXPECT_EQ(message.Header(compact, 1), "2");
    message.RemoveHeader(full);
    EXPECT_EQ(message.Rest(), "\n");
  }
}

// A program holds the numbers of these rows, so they may not move.
TEST(Reading, EachConstantFindsItsHeaderAndKeepsItsRow) {
  std::string initials;
  for (const char* name : bluelight_header_names) {
    if (*name == '\0') break;
    EXPECT_EQ(Parsed(std::string(name) + ": 0\n").Header(name), "0") << name;
    initials += std::string(1, *name) + std::to_string(std::string_view(name).size());
  }
  EXPECT_THAT(initials,
              testing::StartsWith(
                  "A6A14A5A12A13C7C9C21C7C19C16C10C14C12C4D4E5E7F12F4G11G19M12M11M6P21P19P16P17P29P"
                  "17P21P20P20P4P8P7P18P19P13R4R6R12R8R7R17R11R5R4S13S15S7S18S9T9T2U11U10V3W7W16"));
  EXPECT_STREQ(BLUELIGHT_VIA, "Via");
}

TEST(Reading, FindsAParameterOfAnyHeader) {
  const Parsed message(
      "m: \"a;x=0\" <sip:a;x=1>;X=2;flag\nP-Charging-Vector: "
      "icid-value=7;orig-ioi=\"o\"\nAuthorization: Digest realm=\"a,b\", nc=1\n");
  EXPECT_EQ(message.Parameter(BLUELIGHT_CONTACT, 0, "x"), "2");
  EXPECT_EQ(message.Parameter(BLUELIGHT_CONTACT, 0, "flag"), "");
  EXPECT_EQ(message.Parameter(BLUELIGHT_CONTACT, 0, "other"), std::nullopt);
  EXPECT_EQ(message.Parameter(BLUELIGHT_P_CHARGING_VECTOR, 0, "icid-value"), "7");
  EXPECT_EQ(message.Parameter(BLUELIGHT_AUTHORIZATION, 0, "realm"), "\"a,b\"");
  bluelight_text rest = message.Address(BLUELIGHT_CONTACT)->parameters;
  std::string all;
  for (bluelight_text name, value; bluelight_parameter_next(&rest, &name, &value) == BLUELIGHT_OK;)
    all.append(View(name)).append(View(value));
  EXPECT_EQ(all, "X2flag");
}

TEST(Reading, UnfoldsUnquotesAndUnescapesOnRequest) {
  EXPECT_EQ(Decoded("\"a \r\n\t b  \\\"c\\\\\""), "a b  \"c\\");
  EXPECT_EQ(Decoded("\"%2B\"", BLUELIGHT_UNESCAPE), "\"+\"");
  std::array<char, 2> room{};
  size_t size = 0;
  EXPECT_EQ(bluelight_text_decode(Text("abc"), 0, room.data(), room.size(), &size),
            BLUELIGHT_TOO_LARGE);
  EXPECT_EQ(size, 3);
}

TEST(Reading, ASmallerStructOfAnEarlierReleaseIsNotOverrun) {
  bluelight_via via = {.size = offsetof(bluelight_via, port), .port = 1};
  ASSERT_EQ(bluelight_message_via(Parsed("v: SIP/2.0/UDP a:5\n").get(), 0, &via), BLUELIGHT_OK);
  EXPECT_THAT(std::tuple(via.size, via.host.size, via.port),
              testing::FieldsAre(offsetof(bluelight_via, port), 1, 1));
}

// RFC 3325 9; RFC 3261 19.1.1.
TEST(Reading, AnIdentityWithoutBracketsIsAllUriAndAUriHasHeaders) {
  const Parsed message("P-Asserted-Identity: tel:5;phone-context=x, sip:+1;cpc=test@h\n");
  EXPECT_EQ(View(message.Address(BLUELIGHT_P_ASSERTED_IDENTITY)->uri_parameters),
            ";phone-context=x");
  EXPECT_EQ(View(message.Address(BLUELIGHT_P_ASSERTED_IDENTITY, 1)->host), "h");
  const bluelight_text headers = ParseUri("sip:b?a=1&Replaces=c%3Bd").headers;
  EXPECT_EQ(UriHeader(headers, "replaces"), "c%3Bd");
  EXPECT_EQ(UriHeader(headers, "b"), std::nullopt);
}

}  // namespace
}  // namespace bluelight
