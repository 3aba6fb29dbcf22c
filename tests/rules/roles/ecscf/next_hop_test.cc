// TS 24.229 5.11.2 steps 1 to 8, and what follows step 13.

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class Breakout : public EcscfLab {
 public:
  void StartWith(const std::string& psap, const std::string& settings = "") {
    Start({.ecscf = "bgcf = 'sip:192.0.2.31'\nibcf = 'sip:192.0.2.32'\n" + settings,
           .routing = "psap = [{ cells = '001-01', " + psap + " }]"});
  }
};

// Steps 2 to 4 and 6b.
TEST_F(Breakout, APstnPsapBecomesTheRequestUriBehindTheBgcf) {
  StartWith("uri = 'tel:+15555550199'");
  const Sip invite = Routed(
      hop,
      {.headers = {
           kNorthCell,
           "P-Charging-Vector: term-ioi=x;orig-ioi=home.example;icid-value=c1;eps-info=\"a;b\"",
           kChargingHeaders[1]}});
  EXPECT_EQ(invite.uri(), "tel:+15555550199");
  EXPECT_EQ(invite["Route"], "<sip:192.0.2.31;lr>");
  EXPECT_EQ(invite["P-Charging-Vector"], "icid-value=c1;eps-info=\"a;b\";orig-ioi=op.example");
  EXPECT_EQ(invite["P-Charging-Function-Addresses"], "ccf=cdf.op.example");
  hop.Reply(invite, 404);
  EXPECT_EQ(hop.Expect("ACK").uri(), "tel:+15555550199");
  const Sip second = fallback.Expect("INVITE");
  EXPECT_EQ(second.uri(), "urn:service:sos");
  EXPECT_THAT(second.raw, Not(HasSubstr("P-Charging")));
}

TEST_F(Breakout, TheLocationIsMadeOptionalForThePstnByPolicy) {
  StartWith("uri = 'tel:+15555550199'", "optional_location_to_pstn = true");
  const Sip invite = Routed(hop, Located(PidfAt("1 1"), {kNorthCell}));
  EXPECT_THAT(invite.body(),
              HasSubstr("--part\r\nContent-Disposition: render;handling=optional\r\nContent-Type: "
                        "application/pidf+xml"));
  EXPECT_THAT(invite.All("Content-Length"), ElementsAre(std::to_string(invite.body().size())));
}

// Step 8.
TEST_F(Breakout, AnIbcfGoesOnTop) {
  StartWith("uri = 'sip:north@psap.example;lr', via_ibcf = true");
  const Sip invite = Routed(other_hop, {.headers = {kNorthCell}});
  EXPECT_EQ(invite["Route"], "<sip:192.0.2.32;lr>, <sip:north@psap.example;lr>");
  EXPECT_THAT(invite["P-Charging-Vector"],
              testing::MatchesRegex("icid-value=[0-9A-F-]+;orig-ioi=op.example"));
  EXPECT_THAT(queries, IsEmpty());
  StartWith("uri = 'tel:+15555550199', via_ibcf = true");
  EXPECT_EQ(Routed(other_hop, {.headers = {kNorthCell}})["Route"],
            "<sip:192.0.2.32;lr>, <sip:192.0.2.31;lr>");
}

TEST_F(Breakout, TheSecondBgcfIsTriedBeforeTheNextPsap) {
  Start({.ecscf = "bgcf = ['sip:192.0.2.31', 'sip:192.0.2.32']",
         .routing = "psap = [{ cells = '001-01', uri = 'tel:+1555' }]"});
  hop.Reply(Routed(hop, {.headers = {kNorthCell}}), 503);
  EXPECT_EQ(other_hop.Expect("INVITE")["Route"], "<sip:192.0.2.32;lr>");
}

TEST_F(Breakout, LaterMessagesFollowTheSameChargingRuleAndAreStored) {
  StartWith("uri = 'tel:+15555550199'");
  const Sip invite = Routed(hop, {.headers = kChargingHeaders + Lines{kNorthCell}});
  hop.Reply(invite, 200,
            {"P-Charging-Vector: icid-value=c1;orig-ioi=op.example;term-ioi=pstn.example"});
  const Sip answer = core.Expect(200);
  EXPECT_EQ(answer["P-Charging-Vector"], "icid-value=c1;orig-ioi=home.example;term-ioi=op.example");
  core.InDialog(answer, "UPDATE", 2,
                {"P-Charging-Vector: icid-value=c1;orig-ioi=home.example;eps-info=new"});
  EXPECT_EQ(hop.Expect("UPDATE")["P-Charging-Vector"],
            "icid-value=c1;eps-info=new;orig-ioi=op.example");
  EXPECT_EQ(StoredVector(),
            "icid-value=c1;orig-ioi=home.example;term-ioi=pstn.example;eps-info=new");
  core.InDialog(answer, "BYE", 3);
  const Sip bye = hop.Expect("BYE");
  EXPECT_EQ(bye["P-Charging-Vector"], "icid-value=c1;eps-info=new;orig-ioi=op.example");
  hop.Reply(bye, 200);
  EXPECT_EQ(core.Expect(200)["P-Charging-Vector"], answer["P-Charging-Vector"]);
}

TEST_F(Breakout, WithoutAnOrigIoiTheResponseHasNoIoi) {
  StartWith("uri = 'tel:+15555550199'");
  hop.Reply(Routed(hop, {.headers = {kNorthCell, "P-Charging-Vector: icid-value=c1"}}), 603,
            {"P-Charging-Vector: icid-value=c1;orig-ioi=op.example;term-ioi=pstn.example"});
  EXPECT_EQ(core.Expect(603)["P-Charging-Vector"], "icid-value=c1");
}

class Eatf : public EcscfLab {
 public:
  void SetUp() override { Start({.ecscf = "eatf = 'sip:192.0.2.31'\ncpc = true"}); }
  const Draft call = {.headers = kChargingHeaders + Lines{kNorthCell, kWithImei, kCallerIdentity}};

  // The EATF sends the call back, with only those of its headers.
  Sip SendBack(const Lines& kept, bool keeps_route = true) {
    Sip out = Routed(hop, call);
    hop.Reply(out, 100);
    hop.Request(kEcscf,
                {.headers = out.Copy(kept + Lines{"P-Access-Network-Info"}) +
                            Lines{keeps_route ? "Route: " + out.All("Route")[1] : "Route:"}});
    return out;
  }
};

// Step 1.
TEST_F(Eatf, ACallWithAnImeiMakesTheDetourAndThenCarriesOn) {
  const Sip out = Routed(hop, call);
  EXPECT_THAT(out.All("Route"),
              ElementsAre("<sip:192.0.2.31;lr>",
                          testing::MatchesRegex("<sip:from-eatf@192.0.2.1:5070;pass=[^;]*;lr>")));
  EXPECT_EQ(out["P-Charging-Vector"],
            R"(icid-value=c1;eps-info="a;b";orig-ioi="Type 3op.example")");
  EXPECT_EQ(out["P-Asserted-Identity"], "<tel:+15555550142;cpc=emergency>");
  hop.Reply(out, 100);
  // From the P-CSCF's own address and with the same Call-ID, so that only our Route entry tells.
  Peer& twin = NewPeer("192.0.2.30:5090");
  twin.Request(kEcscf, {.headers = out.Copy({"From", "Call-ID", "P-Asserted-Identity",
                                             "P-Access-Network-Info", "Contact"}) +
                                   Lines{"Route: " + out.All("Route")[1]}});
  const Sip invite = north.Expect("INVITE");
  EXPECT_EQ(invite["Route"], "<sip:north@203.0.113.21;lr>");
  EXPECT_EQ(invite["P-Asserted-Identity"], "<tel:+15555550142;cpc=emergency>");
  north.Reply(invite, 200);
  twin.Expect(200);
  Advance(8s);
  hop.Reply(out, 200);
  core.InDialog(core.Expect(200), "BYE", 2);
  EXPECT_THAT(hop.Drain(), ElementsAre("BYE"));
  EXPECT_THAT(north.Drain(), IsEmpty());
}

TEST_F(Eatf, OnlyAnInviteFromADeviceThatIsNotComingBackGoesThere) {
  Routed(hop,
         {.headers = {
              R"(Contact: <sip:192.0.2.30>;+sip.instance="<URN:3GPP2:MEID:A1000012-34ABCD>")"}});
  Routed(fallback, {.headers = {R"(Contact: <sip:192.0.2.30>;+sip.instance="<urn:uuid:1>")"}});
  Routed(fallback, {.method = "MESSAGE", .headers = {kWithImei}});
  hop.Request(kEcscf, {.headers = {kWithImei}});
  fallback.Expect("INVITE");
}

TEST_F(Eatf, TheCallGoesOnWithoutAnEatfThatFails) {
  hop.Reply(Routed(hop, call), 603);
  EXPECT_THAT(north.Expect("INVITE").raw, Not(HasSubstr("from-eatf")));
  north.Drain();
  Start({.ecscf = "eatf = 'sip:192.0.2.31'"});
  Routed(hop, call);
  Advance(1010ms);
  north.Reply(north.Expect("INVITE"), 180);
  hop.Drain();
  hop.Reply(Routed(hop, call), 100);
  Advance(8s);
  EXPECT_THAT(north.Drain(), IsEmpty());
  Advance(1010ms);
  north.Expect("INVITE");
  hop.Expect("CANCEL");
  EXPECT_EQ(Count(Counter::kToleratedEatfFailure), 3);
}

// 5.11.3. An EATF that is a back-to-back user agent gives the call another Call-ID.
TEST_F(Eatf, TheLastFailureOfThePsapsIsFinalAndNotTheEatfs) {
  for (const bool keeps_route : {true, false}) {
    const Sip out = SendBack(keeps_route ? Lines() : Lines{"Call-ID"}, keeps_route);
    north.Reply(north.Expect("INVITE"), 603);
    hop.Reply(out, 603);
    EXPECT_THAT(core.Drain(), ElementsAre("100", "603"));
    DrainAll();
  }
  const Sip out = SendBack({});
  north.Reply(north.Expect("INVITE"), 486);
  fallback.Reply(fallback.Expect("INVITE"), 486);
  hop.Reply(out, 486);
  EXPECT_THAT(core.Drain() + north.Drain(), ElementsAre("100", "486", "ACK"));
  EXPECT_EQ(Count(Counter::kToleratedEatfFailure), 0);
}

TEST_F(Eatf, TheDefaultPsapHasAllOfTimerBBehindIt) {
  const Sip out = SendBack({});
  Advance(4010ms);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 100);
  north.Drain();
  Advance(31s);
  fallback.Reply(invite, 200);
  hop.Reply(out, 200);
  EXPECT_THAT(core.Drain() + north.Drain(), ElementsAre("100", "200"));
}

TEST_F(Eatf, OneThatFailsAfterItHasSentTheCallBackIsStillPassedOver) {
  hop.Reply(SendBack({}), 500);
  EXPECT_THAT(north.Drain(), ElementsAre("INVITE", "INVITE"));
}

}  // namespace
}  // namespace bluelight
