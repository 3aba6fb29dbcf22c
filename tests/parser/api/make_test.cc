// Making a response, a CANCEL or an ACK through the installed interface.

#include "tests/parser/api/parsed.h"

namespace bluelight {
namespace {

constexpr std::string_view kInvite =
    "v: SIP/2.0/UDP a;branch=z9hG4bK1;rport, SIP/2.0/UDP b\nRecord-Route: <sip:r;lr>\nRoute: "
    "<sip:p;lr>\nf: <sip:a>;tag=1\nt: <sip:b>\ni: c\nCSeq: 7 INVITE\nTimestamp: "
    "5\nProxy-Authorization: Digest a=1\n";

std::string TextOf(Message& message) {
  std::string text = message.Write();
  std::erase(text, '\r');
  return text;
}

// RFC 3261 8.2.6, 12.1.1.
TEST(Making, AResponseCopiesWhatItMustAndCanBeEdited) {
  const Parsed invite(kInvite);
  Message response;
  response.MakeResponse(invite, 180, "2");
  response.SetStatus(183);
  response.InsertValue(BLUELIGHT_CONTACT, 0, "<sip:c>");
  EXPECT_EQ(TextOf(response),
            "SIP/2.0 183 Session Progress\nv: SIP/2.0/UDP a;branch=z9hG4bK1;rport, SIP/2.0/UDP "
            "b\nRecord-Route: <sip:r;lr>\n"
            "From: <sip:a>;tag=1\nTo: <sip:b>;tag=2\nCall-ID: c\nCSeq: 7 INVITE\nContent-Length: "
            "0\nContact: <sip:c>\n\n");
  response.MakeResponse(invite, 100, {}, "Wait\r\nEvil: 1");
  EXPECT_THAT(
      std::tuple(response.reason(), response.Header("Timestamp"), response.Header("Record-Route")),
      testing::FieldsAre("Wait  Evil: 1", "5", std::nullopt));
  EXPECT_THAT([&] { response.MakeResponse(invite, 486); },
              testing::ThrowsMessage<Error>(HasSubstr("To tag")));
  EXPECT_THROW(static_cast<void>(response.Write()), Error);
}

TEST(Making, ARequestThatDoesNotParseCanBeRefused) {
  Message request;
  ASSERT_EQ(
      request.Parse("BYE sip:a SIP/2.0\r\nv: SIP/2.0/UDP a\r\nt: <sip:b>;tag=2\r\nl: 9\r\n\r\n"),
      BLUELIGHT_MALFORMED);
  Message response;
  response.MakeResponse(request, 400, "other");
  EXPECT_EQ(TextOf(response),
            "SIP/2.0 400 Bad Request\nv: SIP/2.0/UDP a\nTo: <sip:b>;tag=2\nContent-Length: 0\n\n");
}

// RFC 3261 9.1, 17.1.1.3.
TEST(Making, ACancelAndTheAckOfAFailureFollowTheInviteAsItWasSent) {
  Parsed invite(kInvite);
  invite.SetUri("urn:service:sos");
  invite.InsertValue(BLUELIGHT_VIA, 0, "SIP/2.0/UDP own;branch=z9hG4bK2");
  const std::string start =
      " urn:service:sos SIP/2.0\nVia: SIP/2.0/UDP own;branch=z9hG4bK2\nMax-Forwards: 70\nRoute: "
      "<sip:p;lr>\nf: <sip:a>;tag=1\nt: <sip:b>";
  Message made;
  made.MakeCancel(invite);
  EXPECT_EQ(TextOf(made), "CANCEL" + start + "\ni: c\nCSeq: 7 CANCEL\nContent-Length: 0\n\n");
  made.MakeAck(invite, Parsed("t: <sip:b>;tag=2\n", "SIP/2.0 486 Busy"));
  EXPECT_EQ(TextOf(made), "ACK" + start + ";tag=2\ni: c\nCSeq: 7 ACK\nContent-Length: 0\n\n");
  EXPECT_THROW(made.MakeAck(invite, Parsed("t: <sip:b>\n", "SIP/2.0 180 Ringing")), Error);
  EXPECT_THROW(made.MakeCancel(Parsed(kInvite, "BYE sip:a SIP/2.0")), Error);
}

// RFC 3261 13.2.2.4, 12.2.1.1.
TEST(Making, TheAckOfAnAnswerGoesAlongTheDialogsRoute) {
  const Parsed invite(kInvite);
  Message ack;
  const Parsed loose("t: <sip:b>;tag=2\nm: <sip:c>\nRecord-Route: <sip:far;lr>, <sip:near;lr>\n",
                     "SIP/2.0 200 OK");
  ack.MakeAck(invite, loose, "z9hG4bK3");
  EXPECT_EQ(TextOf(ack),
            "ACK sip:c SIP/2.0\nRoute: <sip:near;lr>\nRoute: <sip:far;lr>\nVia: SIP/2.0/UDP "
            "a;branch=z9hG4bK3;rport\nMax-Forwards: 70\n"
            "f: <sip:a>;tag=1\nt: <sip:b>;tag=2\ni: c\nProxy-Authorization: Digest a=1\nCSeq: 7 "
            "ACK\nContent-Length: 0\n\n");
  ack.MakeAck(invite,
              Parsed("t: <sip:b>;tag=2\nm: <sip:c>\nRecord-Route: <sip:far;lr>, <sip:strict>\n",
                     "SIP/2.0 200 OK"),
              "z9hG4bK3");
  EXPECT_THAT(std::tuple(ack.uri(), ack.Value("Route", 0), ack.Value("Route", 1)),
              testing::FieldsAre("sip:strict", "<sip:far;lr>", "<sip:c>"));
  EXPECT_THROW(ack.MakeAck(invite, loose), Error);
}

// RFC 3261 12.2.
TEST(Making, TheAckOfAReInviteKeepsTheRouteSet) {
  Parsed invite(kInvite);
  invite.SetParameter(BLUELIGHT_TO, 0, "tag", "2");
  Message ack;
  ack.MakeAck(
      invite,
      Parsed("t: <sip:b>;tag=2\nm: <sip:moved>\nRecord-Route: <sip:other;lr>\n", "SIP/2.0 200 OK"),
      "z9hG4bK3");
  EXPECT_THAT(std::tuple(ack.uri(), ack.Value("Route", 0), ack.Value("Route", 1)),
              testing::FieldsAre("sip:moved", "<sip:p;lr>", std::nullopt));
  ack.MakeAck(invite, Parsed("t: <sip:b>;tag=2\n", "SIP/2.0 200 OK"), View(ack.Via()->branch));
  EXPECT_THAT(std::tuple(ack.uri(), View(ack.Via()->branch)),
              testing::FieldsAre("sip:a@b", "z9hG4bK3"));
  EXPECT_THROW(ack.MakeAck(invite, Parsed("t: <sip:b>\nCSeq: 7 CANCEL\n", "SIP/2.0 200 OK"), "b"),
               Error);
}

}  // namespace
}  // namespace bluelight
