// RFC 3261 16.3 to 16.7, 18.2; RFC 3581; RFC 5658.

#include <absl/strings/str_replace.h>

#include "tests/support/lab.h"
#include "tests/support/mutate.h"

namespace bluelight {
namespace {

using Forwarding = RunningLab;

TEST_F(Forwarding, WhatNoRuleEditsLeavesByteForByte) {
  const Lines odd = {"X-B  :\tkept  as,, it is", "s: folded\r\n\t line", "X-A: \xC3\xA9",
                     "X-B: again"};
  const std::string body("\0\xFF\r\n\r\n\n--", 9);
  handset.Request(kPcscf, {.headers = odd, .body = body});
  const Sip invite = fallback.Expect("INVITE");
  const std::string lines = odd[0] + "\r\n" + odd[1] + "\r\n" + odd[2] + "\r\n" + odd[3] + "\r\n";
  EXPECT_THAT(invite.raw, HasSubstr(lines));
  EXPECT_EQ(invite.body(), body);
  fallback.Reply(invite, 200, odd, body);
  const Sip answer = handset.Expect(200);
  EXPECT_THAT(answer.raw, HasSubstr(lines));
  EXPECT_EQ(answer.body(), body);
}

TEST_F(Forwarding, ViaRecordsWhereARequestReallyCameFrom) {
  const auto stamped = [this](const std::string& via) {
    handset.Request(kPcscf, {.headers = {"Via: SIP/2.0/UDP " + via}});
    const std::string forwarded = fallback.Expect("INVITE").All("Via").at(2);
    EXPECT_EQ(handset.Expect(100).All("Via").at(0), forwarded);
    return forwarded.substr(12);
  };
  EXPECT_EQ(stamped("198.51.100.10;branch=z9hG4bK1"), "198.51.100.10;branch=z9hG4bK1");
  EXPECT_EQ(stamped("ue.example;branch=z9hG4bK2"),
            "ue.example;branch=z9hG4bK2;received=198.51.100.10;rport=5060");
  EXPECT_EQ(stamped("10.0.0.1:7;rport;branch=z9hG4bK3"),
            "10.0.0.1:7;rport=5060;branch=z9hG4bK3;received=198.51.100.10");
  EXPECT_EQ(stamped("a;received=192.0.2.30;maddr=192.0.2.30;rport=9, SIP/2.0/UDP b"),
            "a;received=198.51.100.10;maddr=192.0.2.30;rport=5060");
}

// TS 24.229 5.2.6.3.1.
TEST_F(Forwarding, WithoutRportResponsesGoToTheSentByPortUnlessAHandsetIsBehindANat) {
  Peer& listening = NewPeer("198.51.100.10:5062");
  handset.Request(kPcscf, {.headers = {"Via: SIP/2.0/UDP 198.51.100.10:5062;branch=z9hG4bK1"}});
  fallback.Reply(fallback.Expect("INVITE"), 180);
  EXPECT_THAT(listening.Drain(), ElementsAre("100", "180"));
  handset.Request(kPcscf, {.headers = {"Via: SIP/2.0/UDP 192.0.2.30:5062;branch=z9hG4bK1"}});
  fallback.Reply(fallback.Expect("INVITE"), 180);
  EXPECT_THAT(handset.Drain(), ElementsAre("100", "180"));
  Peer& server = NewPeer("192.0.2.30:5062");
  core.Request(kEcscf, {.headers = {"Via: SIP/2.0/UDP pcscf.example:5062;branch=z9hG4bK1"}});
  EXPECT_THAT(server.Drain(), ElementsAre("100"));
  EXPECT_THAT(core.Drain(), IsEmpty());
}

TEST_F(Forwarding, MaxForwardsIsLoweredAddedOrExhausted) {
  core.Request(kEcscf, {.headers = {"Max-Forwards: 010"}});
  EXPECT_EQ(fallback.Expect("INVITE")["Max-Forwards"], "9");
  core.Request(kEcscf, {.headers = {"Max-Forwards:"}});
  EXPECT_EQ(fallback.Expect("INVITE")["Max-Forwards"], "70");
  handset.Request(kPcscf, {.headers = {"Max-Forwards: 1"}});
  handset.Expect(483);
}

TEST_F(Forwarding, RecordRouteIsDoubledAcrossAddressFamilies) {
  Peer& six = NewPeer("2001:db8:1::10");
  six.Request(At("[2001:db8:c::1]:5060"));
  const Sip invite = fallback.Expect("INVITE");
  const Lines routes = invite.All("Record-Route");
  ASSERT_THAT(routes, SizeIs(3));
  EXPECT_EQ(AddressOf(routes[1]), kPcscf);
  EXPECT_EQ(AddressOf(routes[2]), At("[2001:db8:c::1]:5060"));
  EXPECT_THAT(invite.All("Via")[2], HasSubstr(";received=2001:db8:1::10"));
  fallback.Reply(invite, 200);
  six.InDialog(six.Expect(200), "ACK", 1);
  EXPECT_EQ(fallback.Expect("ACK")["Route"], "");
  fallback.InDialog(invite, "BYE", 1);
  EXPECT_EQ(six.Expect("BYE")["Route"], "");
}

TEST_F(Forwarding, RefusalsNameTheirCauseInAWarning) {
  const auto refusal = [this](const Draft& draft, const std::string& from = "",
                              const std::string& to = "") {
    std::string raw = handset.Compose(kPcscf, draft).raw;
    if (!from.empty()) raw = absl::StrReplaceAll(raw, {{from, to}});
    handset.Send(kPcscf, raw);
    const Sip response = handset.inbox.back();
    const std::string warning = response["Warning"];
    EXPECT_THAT(warning, StartsWith("399 192.0.2.1:5060 \""));
    return response.kind() + warning.substr(warning.find(" \""));
  };
  EXPECT_EQ(refusal({.headers = {"Call-ID:"}}), R"(400 "Call-ID: this header is required")");
  EXPECT_EQ(refusal({.headers = {"CSeq: x"}}), R"(400 "CSeq: malformed value")");
  EXPECT_EQ(refusal({.headers = {"CSeq: 1 BYE"}}),
            R"(400 "CSeq: the method differs from that of the request")");
  EXPECT_EQ(refusal({.headers = {"t: <sip:a>"}}), R"(400 "To: this header may appear only once")");
  EXPECT_EQ(refusal({.headers = {"l: 5"}}), R"(400 "Content-Length: the values conflict")");
  EXPECT_THAT(refusal({}, "Length: 0", "Length: 9"),
              StartsWith(R"(400 "Content-Length: more bytes)"));
  EXPECT_EQ(refusal({.uri = "sip:a@"}), R"(400 "malformed Request-URI")");
  EXPECT_EQ(refusal({.uri = "tel:5", .headers = {"no colon"}}).substr(0, 3), "400");
  EXPECT_EQ(refusal({}, " SIP/2.0\r", " SIP/3.0\r"), R"(505 "the version is not SIP/2.0")");
  EXPECT_EQ(refusal({.uri = "http://a.example"}).substr(0, 3), "416");
  EXPECT_EQ(refusal({.headers = Lines(1100, "X: y")}), R"(513 "more than 1024 header lines")");
  has_streams = false;
  Start();
  EXPECT_EQ(refusal({.body = std::string(65100, 'x')}).substr(0, 3), "513");
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

TEST_F(Forwarding, ProxyRequireIsRefusedUnlessConfigured) {
  Start({.top = "proxy_extensions = ['sec-agree']"});
  handset.Request(
      kPcscf,
      {"tel:5", "INVITE", {"Proxy-Require: a, Sec-Agree", "Proxy-Require: b", "Require: c"}});
  EXPECT_EQ(handset.Expect(420)["Unsupported"], "a, b");
  handset.Request(kPcscf, {"tel:5", "INVITE", {"Proxy-Require: sec-agree", "Require: c"}});
  handset.Expect(380);
}

TEST_F(Forwarding, OptionsToTheNodeItselfGets200FromAnyone) {
  handset.Request(kPcscf, {"sip:192.0.2.1", "OPTIONS", {"Max-Forwards: 0"}});
  handset.Request(kEcscf, {"sip:ping@192.0.2.1:5070", "OPTIONS"});
  handset.Request(kPcscf, {"sip:192.0.2.30", "OPTIONS"});
  EXPECT_THAT(handset.Drain(), ElementsAre("200", "200", "380"));
}

TEST_F(Forwarding, AnEmergencyCallSurvivesAnyHeaderThatRoutingDoesNotNeed) {
  for (const std::string& header :
       Lines{"Contact: <<>>", "Contact:", "From: Bell, A <sip:a@b>;tag=1",
             "To: \"open <urn:service:sos>", "Max-Forwards: many", "Route: ,;<",
             "Via: SIP/2.0/UDP ;;", "Call-ID: a b@@c", "Date: never", "no colon",
             std::string("User-Agent: a\0b", 15), "Geolocation: cid", "Content-Type: ;",
             "Proxy-Require: ,", "P-Access-Network-Info: \"", "Record-Route: <",
             "P-Charging-Vector: ="}) {
    SCOPED_TRACE(header);
    DrainAll();
    handset.Request(kPcscf, {.headers = {header, kNorthCell}});
    north.Reply(north.Expect("INVITE"), 200);
    handset.Expect(200);
  }
  EXPECT_GT(Count(Counter::kToleratedMalformedHeader), 0);
}

TEST_F(Forwarding, ALineThatHidesAnotherIsRemoved) {
  handset.Request(kPcscf, {.headers = {"Subject: a\nP-Asserted-Identity: <tel:1>",
                                       "X: b\rP-Asserted-Identity: <tel:1>"}});
  EXPECT_THAT(fallback.Expect("INVITE").raw, Not(HasSubstr("Asserted")));
}

TEST_F(Forwarding, A503IsPassedOnAs500) {
  core.Request(kEcscf);
  fallback.Reply(fallback.Expect("INVITE"), 503);
  EXPECT_EQ(core.Expect(500).start(), "SIP/2.0 500 Server Internal Error");
}

TEST_F(Forwarding, OnlyTheNextHopOrTheCoreCanAnswer) {
  Peer& ecscf = NewPeer("203.0.113.40");
  Start({.pcscf = "ecscf = 'sip:203.0.113.40'"});
  handset.Request(kPcscf);
  const Sip invite = ecscf.Expect("INVITE");
  handset.Reply(invite, 603);
  ecscf.Reply(invite, 603, {"Call-ID: other"});
  ecscf.Send(kPcscf, absl::StrReplaceAll(ecscf.Response(invite, 603), {{"bK1", "bK2"}}));
  EXPECT_EQ(Count(Counter::kDroppedStrayResponse), 3);
  core.Reply(invite, 180);
  EXPECT_THAT(handset.Drain(), ElementsAre("100", "180"));
}

TEST_F(Forwarding, AResponseGoesWhereTheRequestCameFromWhateverItsViaSays) {
  core.Request(kEcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 200, {"Via: " + invite.All("Via")[0] + ", SIP/2.0/UDP 255.255.255.255"});
  EXPECT_EQ(core.Expect(200)["Via"], "SIP/2.0/UDP 255.255.255.255");
}

TEST_F(Forwarding, DamagedMessagesReachNoOneButThePartiesAndAreAllCounted) {
  Variator random;
  const Established call = Establish();
  const Lines samples = {handset.Compose(kPcscf, {.headers = {kNorthCell}}).raw,
                         handset.ComposeInDialog(call.answer, "UPDATE", 2).raw, "\r\n\r\n"};
  constexpr uint64_t kRounds = 3000;
  const auto seen = [this] {
    return Count(Counter::kReceivedEmergency) + Count(Counter::kReceivedOrdinary) +
           Count(Counter::kReceivedKeepAlive) + Count(Counter::kDroppedNotSip);
  };
  for (uint64_t i = 0; i < kRounds; ++i) {
    const uint64_t before = seen();
    handset.Send(kPcscf, Mutate(samples[i % 3], random, 3));
    ASSERT_GT(seen(), before);
    north.Send(kEcscf, Mutate(north.Response(call.invite, 200), random, 2));
  }
  // A damaged Via or Contact may name another port of the sender's own.
  std::erase_if(strays, [this](const Sip& sent) {
    const IpAddress& to = sent.flow.remote.address;
    return to == handset.address.address || to == north.address.address;
  });
  EXPECT_THAT(core.Drain(), IsEmpty());
}

}  // namespace
}  // namespace bluelight
