#include "parser/message.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>

#include "bench/corpus.h"
#include "tests/support/guarded_text.h"

namespace bluelight {
namespace {

using enum ErrorReason;

const std::string kHead =
    "OPTIONS sip:a SIP/2.0\r\nv: SIP/2.0/UDP a\r\nf: <sip:a>\r\nt: <sip:b>\r\ni: 1\r\nCSeq: 1 "
    "OPTIONS\r\n";

class Messages : public testing::Test {
 protected:
  ScanStatus Scan(const std::string& text, Framing framing = Framing::kDatagram) {
    return message.Scan(guarded_.AtEnd(text), framing);
  }
  ErrorReason Check(const std::string& text) {
    Scan(text);
    return CheckMessage(message).reason;
  }

  GuardedText guarded_;
  std::unique_ptr<Message> owner_ = std::make_unique<Message>();
  Message& message = *owner_;
};

TEST_F(Messages, EverySampleIsValid) {
  for (const std::string& text : std::span(MixedCorpus()).first(500))
    ASSERT_EQ(Check(text), kNone) << text;
}

TEST_F(Messages, StartLinesGiveTheirParts) {
  Scan("\r\n\r\nINVITE tel:112 sip/2.0\r\n\r\n");
  EXPECT_EQ(message.start().method, Method::kInvite);
  EXPECT_EQ(message.start().uri.user, "112");
  Scan("invite tel:112 SIP/2.0\r\n\r\n");
  EXPECT_EQ(message.start().method, Method::kOther);
  EXPECT_EQ(Scan("SIP/2.0 486 Busy Here\r\n\r\n"), ScanStatus::kComplete);
  EXPECT_FALSE(message.is_request());
  EXPECT_EQ(message.start().status, 486);
  EXPECT_EQ(message.start().reason, "Busy Here");
}

TEST_F(Messages, MalformedRequestUriIsKeptAsText) {
  EXPECT_EQ(Scan("INVITE tel:112;=; SIP/2.0\r\n\r\n"), ScanStatus::kComplete);
  EXPECT_FALSE(message.start().uri_well_formed);
  EXPECT_EQ(message.start().target, "tel:112;=;");
  EXPECT_EQ(CheckMessage(message), (ParseError{kBadRequestUri, HeaderId::kOther, 15}));
}

TEST_F(Messages, IncompleteIsNotMalformed) {
  const std::string text = kHead + "l: 4\r\n\r\nbody";
  for (size_t size = 0; size < text.size(); ++size) {
    ASSERT_EQ(Scan(text.substr(0, size)), ScanStatus::kIncomplete) << size;
  }
  EXPECT_EQ(message.announced_size(), text.size());
  EXPECT_EQ(Scan("INVITE  sip:a SIP/2.0\r\n"), ScanStatus::kMalformed);
  EXPECT_EQ(message.fatal_error(), (ParseError{kBadStartLine, HeaderId::kOther, 7}));
  EXPECT_EQ(Check("INVITE sip:a SIP/3.0\r\n\r\n"), kBadVersion);
  EXPECT_EQ(Check("SIP/2.0 99 Low\r\n\r\n"), kBadStartLine);
  EXPECT_EQ(Check("INVITE sip:a SIP/2.0\nTo: a\n\n"), kBareLineEnd);
}

// RFC 3261 18.3.
TEST_F(Messages, ContentLengthEndsTheBody) {
  Scan(kHead + "Content-Length: 2\r\n\r\nabcd");
  EXPECT_EQ(message.body(), "ab");
  Scan(kHead + "\r\nabcd");
  EXPECT_EQ(message.body(), "abcd");
  EXPECT_EQ(Scan(kHead + "\r\nabcd", Framing::kStream), ScanStatus::kMalformed);
  EXPECT_EQ(Check(kHead + "l: 2\r\nContent-Length: 3\r\n\r\nabcd"), kConflictingLengths);
  EXPECT_EQ(Check(kHead + "l: -2\r\n\r\nabcd"), kBadValue);
}

// RFC 3261 7.3.1.
TEST_F(Messages, ListsRunAcrossCommasFoldsAndLines) {
  Scan(kHead +
       "Route  :\r\n <sip:a;lr> ,\r\n\t\"x,y\" <sip:b>,<bad, \"q\r\nSubject: s\r\nROUTE: "
       "<sip:c>\r\n\r\n");
  std::vector<std::string> seen;
  for (ValueReader<Address> route(message, HeaderId::kRoute); route.Next();) {
    seen.emplace_back(route.well_formed() ? route.value().uri.host : route.text());
  }
  EXPECT_THAT(seen, testing::ElementsAre("a", "b", "<bad, \"q", "c"));
}

TEST_F(Messages, AHeaderErrorSpoilsOneLineAndNotTheMessage) {
  EXPECT_EQ(Scan(kHead + "Subject: a\nContent-Length: 9\r\nno colon\r\nl: 0\r\n\r\n"),
            ScanStatus::kComplete);
  EXPECT_EQ(message.header_error(), (ParseError{kBareLineEnd, HeaderId::kSubject,
                                                static_cast<uint32_t>(kHead.size() + 10)}));
  EXPECT_EQ(message.Find(HeaderId::kSubject), nullptr);
  EXPECT_NE(message.Next(*message.Find(HeaderId::kBroken)), nullptr);
  EXPECT_EQ(Check(kHead + "Subject: a\x01\r\n\r\n"), kControlCharacter);
  EXPECT_EQ(Check(kHead + "Subject: \"a\\\x01\"\r\n\r\n"), kNone);
}

TEST_F(Messages, CheckHoldsEachHeaderToItsRule) {
  for (const char* header :
       {"Max-Forwards: 256", "Route: sip:a", "Contact: <sip:a>;expires=99999999999",
        "Expires: soon", "P-Charging-Vector: orig-ioi=a", "Resource-Priority: esnet",
        "Require:", "Require: a,,b", "Allow: a,", "Geolocation: cid:a",
        "P-Access-Network-Info: ;;=", "Event: a, b", "RAck: 1", "Content-Type: a",
        "Authorization: Digest", "Session-Expires: ;a", "P-Asserted-Identity: <a>",
        "Date: today"}) {
    EXPECT_EQ(Check(kHead + header + "\r\n\r\n"), kBadValue) << header;
  }
  for (const char* header :
       {"Supported:", "Contact: *", "Privacy: id;header", "Accept: */*;q=0.1, a/b",
        "P-Visited-Network-ID: \"a b\", c", "Unknown: ,;\"<"}) {
    EXPECT_EQ(Check(kHead + header + "\r\n\r\n"), kNone) << header;
  }
  EXPECT_EQ(Check(kHead + "To: <sip:c>\r\n\r\n"), kRepeatedHeader);
  EXPECT_EQ(Check("BYE" + kHead.substr(7) + "\r\n"), kMethodMismatch);
  EXPECT_EQ(Check("BYE sip:a SIP/2.0\r\n\r\n"), kMissingHeader);
}

TEST_F(Messages, TheStatedLimitsAreExact) {
  std::string many = kHead;
  for (size_t line = 5; line < kMaxHeaderLines; ++line) many += "Y: z\r\n";
  EXPECT_EQ(Check(many + "\r\n"), kNone);
  EXPECT_EQ(message.fields().size(), kMaxHeaderLines);
  EXPECT_EQ(Check(many + "Y: z\r\n\r\n"), kTooManyHeaders);
  EXPECT_EQ(message.Value(HeaderId::kCallId), "1");

  for (const auto& [framing, limit] : {std::pair(Framing::kDatagram, kMaxDatagramSize),
                                       std::pair(Framing::kStream, kMaxStreamMessageSize)}) {
    const auto of_size = [](size_t size) {
      const std::string head = kHead + "l: 0\r\nSubject: ";
      return head + std::string(size - head.size() - 4, 'x') + "\r\n\r\n";
    };
    EXPECT_EQ(Scan(of_size(limit), framing), ScanStatus::kComplete);
    EXPECT_EQ(Scan(of_size(limit + 1), framing), ScanStatus::kMalformed);
    EXPECT_EQ(message.fatal_error().reason, kTooLarge);
  }
}

TEST_F(Messages, TheValueOfAnAbsentHeaderCanBeGivenToAReader) {
  ASSERT_EQ(message.Scan("OPTIONS sip:a SIP/2.0\r\nCall-ID: 1\r\n\r\n"), ScanStatus::kComplete);
  Address from;
  EXPECT_FALSE(Parse(message.CursorOver(message.Value(HeaderId::kFrom)), from));
}

}  // namespace
}  // namespace bluelight
