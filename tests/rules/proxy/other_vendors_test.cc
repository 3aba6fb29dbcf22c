// What other vendors' handsets, proxies and PSAPs send. None of it may cost an emergency call.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

using OtherVendors = RunningLab;

TEST_F(OtherVendors, AWrappedUrnReachesThePsapUnwrappedThroughEitherRole) {
  for (const char* uri :
       {"sip:urn:service:sos.fire@op.example", "urn:service:sos.fire@op.example"}) {
    handset.Request(kPcscf, {.uri = uri});
    core.Request(kEcscf, {.uri = uri});
    for (int call = 0; call < 2; ++call)
      EXPECT_EQ(fallback.Expect("INVITE").uri(), "urn:service:sos.fire");
  }
}

const Lines kSecAgree = {"Require: precondition, sec-agree", "Proxy-Require: sec-agree, privacy"};

// RFC 3329 2.3.1; RFC 3323 4.2.
TEST_F(OtherVendors, AnEmergencyRequestLosesTheExtensionsThatWeLackAndGetsNo420) {
  Start({.top = "proxy_extensions = 'known'"});
  handset.Request(kPcscf, {.headers = kSecAgree + Lines{"Proxy-Require: known, odd;;"}});
  core.Request(kEcscf, {.method = "MESSAGE", .headers = kSecAgree});
  const Sip invite = fallback.Expect("INVITE");
  const Sip text = fallback.Expect("MESSAGE");
  EXPECT_EQ(invite["Require"] + " " + invite["Proxy-Require"], "precondition known");
  EXPECT_EQ(text["Require"], "precondition");
  EXPECT_THAT(text.raw, Not(HasSubstr("Proxy-Require")));
  EXPECT_EQ(Count(Counter::kToleratedExtension), 2);

  fallback.Reply(invite, 200);
  const Sip answer = handset.Expect(200);
  handset.InDialog(answer, "UPDATE", 2, kSecAgree);
  handset.Send(kPcscf, handset.ComposeInDialog(answer, "BYE", 3, kSecAgree + Lines{"Route:"}).raw);
  EXPECT_THAT(fallback.Expect("UPDATE").raw + fallback.Expect("BYE").raw,
              Not(HasSubstr("sec-agree")));
}

// TS 24.229 5.2.10.5.
TEST_F(OtherVendors, ARegisterThatNeedsASecurityAgreementGets420WhereNobodyEndsIpsec) {
  const std::string pcscf = "ecscf = 'sip:192.0.2.1:5070'\nicscf = 'sip:192.0.2.30'";
  for (const char* mark : {"", ";sos"}) {
    for (const char* line : {"Require: sec-agree", "Proxy-Require: Sec-Agree",
                             "Require: sec-agree;x=1", "Require: sec-agree,"}) {
      const Draft draft = {
          "sip:op.example", "REGISTER", {line, "Contact: <" + handset.uri + mark + ">"}};
      Start({.pcscf = pcscf});
      handset.Request(kPcscf, draft);
      EXPECT_EQ(handset.Expect(420)["Unsupported"], "sec-agree");
      Start({.top = "proxy_extensions = 'sec-agree'", .pcscf = pcscf});
      handset.Request(kPcscf, draft);
      const Sip passed = core.Expect("REGISTER");
      EXPECT_EQ(passed["Require"] + passed["Proxy-Require"], "path");
    }
  }
}

// RFC 3261 12.1.1 and 12.1.2.
TEST_F(OtherVendors, AMissingTagIsANullTag) {
  const std::string caller = "<sip:old@op.example>";
  for (const bool restarts : {false, true}) {
    handset.Request(kPcscf, {.headers = {"From: " + caller}});
    const Sip invite = fallback.Expect("INVITE");
    fallback.Reply(invite, 200);
    handset.InDialog(handset.Expect(200), "ACK", 1);
    fallback.Expect("ACK");
    if (restarts) Start();
    for (const char* method : {"INVITE", "BYE"}) {
      fallback.InDialog(invite, method, 1);
      const Sip request = handset.Expect(method);
      EXPECT_EQ(request.priority, Priority::kEmergency);
      handset.Reply(request, 200, {"To: " + caller});
      fallback.Expect(200);
    }

    handset.Request(kPcscf);
    fallback.Reply(fallback.Expect("INVITE"), 200, {"To: <urn:service:sos>"});
    const Sip answer = handset.Expect(200);
    handset.InDialog(answer, "ACK", 1);
    fallback.Expect("ACK");
    handset.Send(kPcscf, handset.ComposeInDialog(answer, "BYE", 2, {"Route:"}).raw);
    fallback.Expect("BYE");
  }
}

TEST_F(OtherVendors, ANewTryThatKeepsTheRouteOfTheLastIsANewCall) {
  const Sip first = handset.Request(kPcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 600);
  handset.Request(kPcscf, {.headers = first.Copy({"Call-ID"}) +
                                      Lines{"Route: " + invite.All("Record-Route").back()}});
  EXPECT_THAT(fallback.Drain(), ElementsAre("ACK", "INVITE"));
}

TEST_F(OtherVendors, WithANullTagAReInviteToAnEmergencyNumberStaysInItsCall) {
  handset.Request(kPcscf, {.headers = {kNorthCell}});
  north.Reply(north.Expect("INVITE"), 200,
              {"To: <urn:service:sos>", "Contact: <sip:112@203.0.113.21>"});
  handset.InDialog(handset.Expect(200), "INVITE", 2);
  EXPECT_THAT(north.Drain() + fallback.Drain(), ElementsAre("INVITE"));
  EXPECT_EQ(Count(Counter::kLocatedByDefault), 0);
}

TEST_F(OtherVendors, ATextThatKeepsTheRouteOfACallIsDelivered) {
  const Established call = Establish();
  handset.Request(kPcscf, {.method = "MESSAGE",
                           .headers = call.invite.Copy({"Call-ID"}) +
                                      Lines{"Route: " + call.answer.All("Record-Route").back()}});
  fallback.Expect("MESSAGE");
}

// RFC 3261 17.1.3.
TEST_F(OtherVendors, APsapMayAnswerAndHangUpFromItsOtherAddress) {
  Peer& other = NewPeer("203.0.113.31");
  other.tag = north.tag;
  for (const bool restarts : {true, false}) {
    handset.Request(kPcscf, {.headers = {kNorthCell}});
    const Sip invite = north.Expect("INVITE");
    if (restarts) Start();
    other.Send(kEcscf, north.Response(invite, 200));
    handset.InDialog(handset.Expect(200), "ACK", 1);
    north.Expect("ACK");
    if (restarts) continue;
    other.InDialog(invite, "BYE", 1);
    handset.Expect("BYE");
  }
}

}  // namespace
}  // namespace bluelight
