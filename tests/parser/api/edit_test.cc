// Editing through the installed interface.

#include "tests/parser/api/parsed.h"

namespace bluelight {
namespace {

TEST(Editing, IsWrittenOnceAndCannotAddALine) {
  Parsed message("Route: <sip:a>\nX-Old:  1\nX-Kept:  2\nl: 0\n");
  EXPECT_EQ(message.Write(), message.bytes);
  message.SetUri("urn:service:sos");
  message.AddHeader("Route", "<sip:b>", true);
  message.AddHeader("Route", "<sip:c>", true);
  message.AddHeader("Subject", "a\r\nEvil: 1");
  message.RemoveHeader("x-old");
  message.RemoveHeader("Route");
  message.SetBody("text/plain", "help");
  EXPECT_THROW(message.AddHeader("A: 1\r\nEvil", "1"), Error);
  EXPECT_THROW(message.AddHeader("l", "9"), Error);
  EXPECT_THROW(message.SetUri("sip:again"), Error);
  EXPECT_THROW(message.SetBody("text/plain", "again"), Error);
  EXPECT_EQ(
      message.Write(),
      "INVITE urn:service:sos SIP/2.0\r\nRoute: <sip:b>\r\nRoute: <sip:c>\r\nX-Kept:  "
      "2\r\nSubject: a  Evil: 1\r\nContent-Type: text/plain\r\nContent-Length: 4\r\n\r\nhelp");
}

TEST(Editing, PopsRoutesAcrossCommasAndLines) {
  Parsed message("Route: <sip:a>,\n <sip:b,c> , <sip:d>\nX: 1\nRoute: <sip:e>\n");
  EXPECT_TRUE(message.RemoveValue(BLUELIGHT_ROUTE));
  EXPECT_TRUE(message.RemoveValue(BLUELIGHT_ROUTE, 1));
  EXPECT_EQ(message.Rest(), "Route: <sip:b,c>\nX: 1\nRoute: <sip:e>\n\n");
  EXPECT_TRUE(message.RemoveValue(BLUELIGHT_ROUTE));
  EXPECT_FALSE(message.RemoveValue(BLUELIGHT_ROUTE, 1));
  EXPECT_EQ(message.Rest(), "X: 1\nRoute: <sip:e>\n\n");
}

TEST(Editing, InsertsAValueWhereItIsAskedFor) {
  Parsed message("v: SIP/2.0/UDP a, SIP/2.0/UDP c\nk: a\nPrivacy: id\n");
  message.InsertValue(BLUELIGHT_VIA, 1, "SIP/2.0/UDP b");
  message.InsertValue(BLUELIGHT_VIA, 0, "SIP/2.0/UDP top");
  message.InsertValue(BLUELIGHT_SUPPORTED, SIZE_MAX, "b");
  message.InsertValue(BLUELIGHT_PRIVACY, 0, "user");
  message.InsertValue("X-New", 0, "1");
  EXPECT_EQ(message.Rest(),
            "Via: SIP/2.0/UDP top\nv: SIP/2.0/UDP a, SIP/2.0/UDP b, SIP/2.0/UDP c\nk: a, "
            "b\nPrivacy: user;id\nX-New: 1\n\n");
}

TEST(Editing, RulesOnOneHeaderGiveOneRightLine) {
  Parsed message("From: sip:0664@old;tag=1;x=2\nMax-Forwards: 70\nMax-Forwards: 3\n");
  message.SetUriPart(BLUELIGHT_FROM, 0, BLUELIGHT_URI_USER, "+43664");
  message.SetUriPart(BLUELIGHT_FROM, 0, BLUELIGHT_URI_HOST, "2001:db8::1");
  message.SetUriPart(BLUELIGHT_FROM, 0, BLUELIGHT_URI_PORT, "5062");
  message.SetUriParameter(BLUELIGHT_FROM, 0, "user", "phone");
  message.SetUriPart(BLUELIGHT_FROM, 0, BLUELIGHT_DISPLAY_NAME, "A \"B\"");
  message.SetParameter(BLUELIGHT_FROM, 0, "tag", "9");
  message.RemoveParameter(BLUELIGHT_FROM, 0, "X");
  message.SetNumber(BLUELIGHT_MAX_FORWARDS, 9);
  EXPECT_EQ(message.Rest(),
            "From: \"A \\\"B\\\"\" <sip:+43664@[2001:db8::1]:5062;user=phone>;tag=9\nMax-Forwards: "
            "9\n\n");
  EXPECT_EQ(View(message.Address(BLUELIGHT_FROM)->tag), "1");
  message.Commit();
  message.bytes.assign(message.bytes.size(), 'x');
  EXPECT_EQ(View(message.Address(BLUELIGHT_FROM)->tag), "9");
}

// RFC 3261 19.1.
TEST(Editing, ChangesOnePartOfTheRequestUri) {
  const auto edited = [](const std::string& uri, unsigned part, std::string_view text) {
    Parsed message("", "INVITE " + uri + " SIP/2.0");
    if (bluelight_message_set_uri_part(message.get(), BLUELIGHT_REQUEST_URI, 0, part, Text(text)) !=
        BLUELIGHT_OK)
      return std::string("refused");
    message.Commit();
    return std::string(message.uri());
  };
  EXPECT_EQ(edited("sip:b;lr", BLUELIGHT_URI_USER, "a@evil #%2B"), "sip:a%40evil%20%23%2B@b;lr");
  EXPECT_EQ(edited("sip:a:secret@b", BLUELIGHT_URI_USER, ""), "sip:b");
  EXPECT_EQ(edited("tel:1;ext=2", BLUELIGHT_URI_USER, "+43"), "tel:+43;ext=2");
  EXPECT_EQ(edited("sip:a@b:5;x", BLUELIGHT_URI_PORT, ""), "sip:a@b;x");
  EXPECT_EQ(edited("sip:a@b", BLUELIGHT_URI_SCHEME, "sips"), "sips:a@b");
  EXPECT_EQ(edited("sip:<broken", BLUELIGHT_URI_WHOLE, "tel:1"), "tel:1");
  EXPECT_EQ(edited("sip:b", BLUELIGHT_URI_HOST, "evil@b"), "refused");
  EXPECT_EQ(edited("sip:b", BLUELIGHT_URI_HOST, "b;maddr=evil"), "refused");
  EXPECT_EQ(edited("tel:+1;ext=2", BLUELIGHT_URI_HOST, "b"), "sip:+1;ext=2@b;user=phone");
  EXPECT_EQ(edited("sip:+1;ext=2@b;user=phone", BLUELIGHT_URI_SCHEME, "tel"), "tel:+1;ext=2");
  EXPECT_EQ(edited("sip:112;phone-context=x@b", BLUELIGHT_URI_NUMBER, "911"),
            "sip:911;phone-context=x@b");
  EXPECT_EQ(edited("tel:911", BLUELIGHT_URI_SCHEME, "sip"), "refused");
  EXPECT_EQ(edited("sip:b", BLUELIGHT_URI_PORT, "65536"), "refused");
  EXPECT_EQ(edited("sip:b", BLUELIGHT_URI_HEADERS, "a=b"), "refused");
}

TEST(Editing, AParametersValueStaysText) {
  Parsed message(
      "m: <sip:a;x=1;X=2;y>\nAuthorization: Digest a=1, b=\"2\",c=3\nP-Charging-Vector: "
      "icid-value=1\nP-Asserted-Identity: tel:+1;cpc=test\n");
  message.SetParameter(BLUELIGHT_CONTACT, 0, "p", "a;b, \"c\"");
  message.SetUriParameter(BLUELIGHT_CONTACT, 0, "x", "a;b>");
  EXPECT_TRUE(message.RemoveUriParameter(BLUELIGHT_CONTACT, 0, "y"));
  EXPECT_FALSE(message.RemoveUriParameter(BLUELIGHT_CONTACT, 0, "y"));
  message.RemoveParameter(BLUELIGHT_AUTHORIZATION, 0, "a");
  message.SetParameter(BLUELIGHT_AUTHORIZATION, 0, "d", "\"4\"");
  message.SetParameter(BLUELIGHT_P_CHARGING_VECTOR, 0, "orig-ioi", "o");
  message.RemoveUriParameter(BLUELIGHT_P_ASSERTED_IDENTITY, 0, "cpc");
  EXPECT_EQ(
      message.Rest(),
      "m: <sip:a;x=a%3Bb%3E>;p=\"a;b, \\\"c\\\"\"\nAuthorization: Digest b=\"2\",c=3,d=\"4\"\n"
      "P-Charging-Vector: icid-value=1;orig-ioi=o\nP-Asserted-Identity: <tel:+1>\n\n");
}

TEST(Editing, ABadEditNamesItsCauseAndChangesNothing) {
  Parsed message("t: <sip:a>\nm: <broken\nRoute: <sip:a>\n");
  const std::string_view nul("a\0b", 3);
  EXPECT_THAT([&] { message.AddHeader("X", nul); },
              testing::ThrowsMessage<Error>(HasSubstr("control character")));
  EXPECT_THAT([&] { message.InsertValue("X", 0, nul); }, Fails(BLUELIGHT_BAD_ARGUMENT));
  EXPECT_THAT([&] { message.SetUriPart("To", 0, BLUELIGHT_DISPLAY_NAME, nul); },
              Fails(BLUELIGHT_BAD_ARGUMENT));
  EXPECT_THAT([&] { message.InsertValue("Route", 0, "<sip:b>, <sip:c>"); },
              Fails(BLUELIGHT_BAD_ARGUMENT));
  EXPECT_THAT([&] { message.InsertValue("X", 0, "\"open"); }, Fails(BLUELIGHT_BAD_ARGUMENT));
  EXPECT_THAT([&] { message.ReplaceValue("Route", 0, "sip:bare"); }, Fails(BLUELIGHT_BAD_ARGUMENT));
  EXPECT_THAT([&] { message.InsertValue("To", 0, "<sip:b>"); }, Fails(BLUELIGHT_BAD_ARGUMENT));
  EXPECT_THAT([&] { message.SetParameter("Contact", 0, "x"); }, Fails(BLUELIGHT_MALFORMED));
  EXPECT_EQ(bluelight_message_add_header(message.get(), "X", {nullptr, 3}, false),
            BLUELIGHT_BAD_ARGUMENT);
  EXPECT_EQ(bluelight_message_set_body(message.get(), {nullptr, 3}, Text("")),
            BLUELIGHT_BAD_ARGUMENT);
  EXPECT_EQ(message.Write(), message.bytes);
}

TEST(Editing, AnEditBeyondALimitFailsAtOnceAndTheRestIsStillWritten) {
  Parsed datagram("X: 1\n");
  EXPECT_THAT([&] { datagram.AddHeader("Y", std::string(70000, 'x')); },
              Fails(BLUELIGHT_TOO_LARGE));
  EXPECT_THAT([&] { datagram.SetBody("a/b", std::string(262144, 'x')); },
              Fails(BLUELIGHT_TOO_LARGE));
  datagram.SetBody("a/b", std::string(200000, 'x'));
  datagram.Commit();
  EXPECT_EQ(datagram.body().size(), 200000);

  Parsed message("Folded: a\n b\n");
  for (int line = 2; line < 1024; ++line) message.AddHeader("X", "1");
  EXPECT_THAT([&] { message.InsertValue("Y", 0, "1"); }, Fails(BLUELIGHT_TOO_LARGE));
  message.ReplaceValue("Folded", 0, "a");
  message.InsertValue("Y", 0, "1");
  message.Commit();
  EXPECT_EQ(message.Header("Y"), "1");
}

TEST(Editing, RefusesToWriteOverTheBytesThatItViews) {
  Parsed message("A: 1\nB: 2\n");
  const std::string before = message.bytes;
  message.RemoveHeader("A");
  size_t size = 0;
  EXPECT_EQ(bluelight_message_write(message.get(), &message.bytes[1], before.size() - 1, &size),
            BLUELIGHT_BAD_ARGUMENT);
  EXPECT_EQ(message.bytes, before);
}

std::string PartsOf(Message& message) {
  message.Commit();
  std::string all;
  for (size_t index = 0; const std::optional<bluelight_part> part = message.Part(index); ++index)
    all.append(View(part->content_type))
        .append(View(part->content_id))
        .append("=")
        .append(View(part->content))
        .append(" ");
  return all;
}

// RFC 5621 3.1.
TEST(Editing, ASecondPartMakesAMultipartAndTheLastBecomesTheBodyAgain) {
  Parsed message("c: a/sdp\nContent-Disposition: session\n", "INVITE sip:a SIP/2.0", "v=0\r\n");
  message.InsertPart(
      SIZE_MAX,
      {.content = Text("<x/>"), .content_type = Text("a/pidf"), .content_id = Text("#1")});
  message.InsertPart(
      1,
      {.content = Text("m"), .content_type = Text("a/msd"), .transfer_encoding = Text("binary")});
  EXPECT_EQ(PartsOf(message), "a/sdp=v=0\r\n a/msd=m a/pidf#1=<x/> ");
  EXPECT_EQ(View(message.Part(1)->transfer_encoding), "binary");
  EXPECT_EQ(message.Header(BLUELIGHT_CONTENT_DISPOSITION), std::nullopt);
  message.RemovePart(2);
  message.RemovePart(1);
  EXPECT_EQ(message.Rest(),
            "Content-Type: a/sdp\nContent-Disposition: session\nContent-Length: 5\n\nv=0\n");
  EXPECT_FALSE(message.RemovePart(1));
  message.RemovePart(0);
  EXPECT_EQ(message.Rest(), "Content-Length: 0\n\n");
}

// RFC 2046 5.1.
TEST(Editing, ANestedMultipartKeepsItsPlaceUntilItIsEmpty) {
  Parsed message("c: multipart/mixed;boundary=o\n", "INVITE sip:a SIP/2.0",
                 "--o\r\nc: a/1\r\n\r\nx\r\n--o\r\nc: "
                 "multipart/"
                 "alternative;boundary=i\r\n\r\n--i\r\n\r\ny\r\n--i\r\n\r\nz\r\n--i--\r\n--"
                 "o\r\n\r\nw\r\n--o--\r\n");
  EXPECT_THAT(
      [&] {
        message.ReplacePart(1, {.content = Text("a\r\n--o--\r\n"), .content_type = Text("a/b")});
      },
      Fails(BLUELIGHT_BAD_ARGUMENT));
  message.ReplacePart(1, {.content = Text("new"), .content_type = Text("a/b")});
  message.RemovePart(2);
  EXPECT_THAT(message.Write(),
              HasSubstr("boundary=i\r\n\r\n--i\r\nContent-Type: a/b\r\n\r\nnew\r\n--i--\r\n"));
  message.RemovePart(1);
  EXPECT_THAT(message.Rest(), testing::EndsWith("\n\n--o\nc: a/1\n\nx\n--o\n\nw\n--o--\n"));
}

TEST(Editing, ANewBodyKeepsItsTypeAndContentLengthStaysLast) {
  Parsed message("c: a/old\n");
  message.SetBody("a/new", "x");
  message.RemoveHeader(BLUELIGHT_CONTENT_TYPE);
  message.AddHeader("A", "1");
  message.InsertValue("B", 0, "2");
  EXPECT_EQ(message.Rest(), "Content-Type: a/new\nA: 1\nB: 2\nContent-Length: 1\n\nx");
}

// RFC 3261 25.1; RFC 3326; RFC 3840 9; RFC 8224.
TEST(Editing, QuotesAParameterAsItsGrammarDoes) {
  Parsed message(
      "Authorization: Digest nc=1\nReason: SIP\nm: <sip:a>;x=\"1\"\nv: SIP/2.0/UDP a\ny: sig\n");
  message.SetParameter("Authorization", 0, "realm", "r");
  message.SetParameter("Authorization", 0, "qop", "auth");
  message.SetParameter("Reason", 0, "text", "Busy");
  for (const char* name : {"x", "+g.3gpp.x"}) message.SetParameter("Contact", 0, name, "2");
  message.SetParameter("Contact", 0, "y", "a:b");
  message.SetParameter("Via", 0, "received", "2001:db8::1");
  message.SetParameter("Identity", 0, "info", "<https://c.example/a>");
  EXPECT_THROW(message.SetParameter("Via", 0, "branch", "a b"), Error);
  EXPECT_EQ(message.Rest(),
            "Authorization: Digest nc=1,realm=\"r\",qop=auth\nReason: SIP;text=\"Busy\"\nm: "
            "<sip:a>;x=\"2\";+g.3gpp.x=\"2\";y=\"a:b\"\n"
            "v: SIP/2.0/UDP a;received=2001:db8::1\ny: sig;info=<https://c.example/a>\n\n");
}

TEST(Editing, ANumberChangesAloneAndAnEmptyHeaderTakesAValue) {
  Parsed message("CSeq: 1 INVITE\nx: 1800;refresher=uac\nMax-Forwards: 7 0\nSubject:\n");
  for (const char* name : {"CSeq", "Session-Expires", "Max-Forwards"}) message.SetNumber(name, 90);
  message.InsertValue("Subject", 0, "a");
  EXPECT_EQ(message.Rest(),
            "CSeq: 90 INVITE\nx: 90;refresher=uac\nMax-Forwards: 90\nSubject:a\n\n");
}

// RFC 3261 19.1.6, 20.42.
TEST(Editing, ReachesANumbersOwnParametersAndTheSentByOfAVia) {
  Parsed message("t: <sip:+1;npdi;rn=+2@h;user=phone>\nv: SIP/2.0/UDP a:5;rport\n");
  message.RemoveUriParameter(BLUELIGHT_TO, 0, "npdi");
  message.SetUriParameter(BLUELIGHT_TO, 0, "rn", "+3");
  message.SetUriPart(BLUELIGHT_VIA, 0, BLUELIGHT_URI_HOST, "::1");
  message.SetUriPart(BLUELIGHT_VIA, 0, BLUELIGHT_URI_PORT, "6");
  EXPECT_THROW(message.SetUriPart(BLUELIGHT_VIA, 0, BLUELIGHT_URI_HOST, "b;maddr=c"), Error);
  EXPECT_EQ(message.Rest(), "t: <sip:+1;rn=+3@h;user=phone>\nv: SIP/2.0/UDP [::1]:6;rport\n\n");
}

// RFC 2046 5.1.4.
TEST(Editing, AnInsertedPartDoesNotBecomeAnAlternative) {
  Parsed message("c: multipart/alternative;boundary=i\n", "INVITE sip:a SIP/2.0",
                 "--i\r\n\r\ny\r\n--i\r\n\r\nz\r\n--i--\r\n");
  message.InsertPart(SIZE_MAX, {.content = Text("last"), .content_type = Text("a/b")});
  message.InsertPart(0, {.content = Text("first"), .content_type = Text("a/b")});
  EXPECT_EQ(PartsOf(message), "a/b=first =y =z a/b=last ");
  EXPECT_THAT(message.Write(),
              HasSubstr("boundary=i\r\n\r\n--i\r\n\r\ny\r\n--i\r\n\r\nz\r\n--i--\r\n"));
}

TEST(Editing, ANestedMultipartLosesALengthThatNoLongerHolds) {
  Parsed message(
      "c: multipart/mixed;boundary=o\n", "INVITE sip:a SIP/2.0",
      "--o\r\nContent-Length: 17\r\nc: "
      "multipart/mixed;boundary=i\r\n\r\n--i\r\n\r\ny\r\n--i--\r\n--o\r\n\r\nz\r\n--o--\r\n");
  message.ReplacePart(0, {.content = Text("longer"), .content_type = Text("a/b")});
  EXPECT_THAT(message.Write(), HasSubstr("--o\r\nc: multipart/mixed;boundary=i\r\n\r\n--i"));
}

}  // namespace
}  // namespace bluelight
