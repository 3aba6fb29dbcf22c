// TS 24.229 5.2.1, 5.2.10.2 and 5.2.10.5. `core` plays the E-CSCF.

#include <set>

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class Unregistered : public Lab {
 public:
  void SetUp() override { StartWith(""); }
  void StartWith(const std::string& pcscf, const std::string& emergency = "") {
    Start({.emergency = emergency,
           .pcscf = "ecscf = ['sip:192.0.2.30', 'sip:192.0.2.31']\n" + pcscf});
  }
  Sip Forwarded(const Draft& draft) {
    handset.Request(kPcscf, draft);
    return core.Expect(draft.method);
  }

  Peer& second = NewPeer("192.0.2.31");
};

TEST_F(Unregistered, TheRequestUriLeavesAsAServiceUrn) {
  EXPECT_EQ(Forwarded({.uri = "sip:1-2-2@op.example;user=phone"}).uri(), "urn:service:sos.fire");
  EXPECT_EQ(Forwarded({.uri = "URN:service:SOS.gas"}).uri(), "URN:service:SOS.gas");
  EXPECT_EQ(Forwarded({.uri = "urn:service:sos.gas."}).uri(), "urn:service:sos.gas");
}

TEST_F(Unregistered, TheEcscfIsTheOnlyRoute) {
  const Sip invite =
      Forwarded({.headers = {"Route: <sip:a;lr>, <sip:203.0.113.21;lr>", "Route: <sip:b;lr>"}});
  EXPECT_EQ(invite["Route"], "<sip:192.0.2.30;lr>");
  EXPECT_EQ(AddressOf(invite["Record-Route"]), kPcscf);
}

TEST_F(Unregistered, StandaloneRequestsAndUnknownMethodsAreEmergenciesToo) {
  for (const char* method : {"MESSAGE", "OPTIONS", "HELP"}) {
    const Sip request = Forwarded({"tel:112", method});
    EXPECT_EQ(request.uri(), "urn:service:sos");
    core.Reply(request, 200);
    EXPECT_THAT(handset.Drain(), ElementsAre("200"));
  }
}

TEST_F(Unregistered, ThePreferredIdentityStaysAndNoneIsAsserted) {
  const Sip invite =
      Forwarded({.headers = {"P-Preferred-Identity: <sip:a@b>", "P-Asserted-Identity: <tel:1>",
                             "p-asserted-identity : <sip:c@d>"}});
  EXPECT_EQ(invite["P-Preferred-Identity"], "<sip:a@b>");
  EXPECT_THAT(invite.raw, Not(HasSubstr("sserted")));
}

// 4.5.2; TS 32.260 5.1.2.2.
TEST_F(Unregistered, EachCallGetsAChargingIdentifierOfItsOwnEvenAcrossRestarts) {
  std::set<std::string> vectors;
  for (int i = 0; i < 6; ++i) {
    if (i % 2 == 0) StartWith("");
    const Sip invite = Forwarded({.headers = {"P-Charging-Vector: icid-value=mine",
                                              "P-Charging-Function-Addresses: ccf=a"}});
    EXPECT_THAT(
        invite["P-Charging-Vector"],
        testing::MatchesRegex("icid-value=[0-9A-F]{32}-[0-9]+;icid-generated-at=192.0.2.1"));
    EXPECT_EQ(invite["P-Charging-Function-Addresses"], "");
    vectors.insert(invite["P-Charging-Vector"]);
  }
  EXPECT_THAT(vectors, SizeIs(6));
}

TEST_F(Unregistered, WhatOnlyTheNetworkMaySayIsRemovedAndTheRestStays) {
  const Sip invite = Forwarded(
      {.headers = {"P-Access-Network-Info: a;Network-Provided, b;x=\"network-provided\", "
                   "c;;network-provided",
                   "P-Access-Network-Info: d;network-provide%64",
                   "Resource-Priority: ESNET.1, wps.2, esnet.4",
                   "Geolocation: <cid:a;loc-src=b>;loc-src=op.example;x=1, <cid:c>;;LOC-SRC=d"}});
  EXPECT_EQ(invite["P-Access-Network-Info"], "b;x=\"network-provided\"");
  EXPECT_EQ(invite["Resource-Priority"], "wps.2");
  EXPECT_EQ(invite["Geolocation"], "<cid:a;loc-src=b>;x=1, <cid:c>;");
}

TEST_F(Unregistered, TheBoundaryHoldsForEveryLaterMessageBothWays) {
  const Lines charging = {"P-Charging-Vector: icid-value=x",
                          "P-Charging-Function-Addresses: ccf=a"};
  const Lines claims =
      charging + Lines{"P-Asserted-Identity: <tel:1>", "Resource-Priority: esnet.1"};
  const Sip invite = Forwarded({});
  core.Reply(invite, 200, charging);
  const Sip answer = handset.Expect(200);
  handset.InDialog(answer, "UPDATE", 2, claims);
  const Sip update = core.Expect("UPDATE");
  EXPECT_EQ(update["P-Charging-Vector"], invite["P-Charging-Vector"]);
  EXPECT_EQ(update["P-Asserted-Identity"] + update["Resource-Priority"], "");
  core.Reply(update, 488, charging);
  core.InDialog(invite, "BYE", 1, charging);
  const Sip bye = handset.Expect("BYE");
  EXPECT_THAT(answer.raw + bye.raw + handset.Expect(488).raw, Not(HasSubstr("P-Charging")));
  handset.Reply(bye, 200, claims);
  const Sip done = core.Expect(200);
  EXPECT_EQ(done["P-Asserted-Identity"] + done["P-Charging-Function-Addresses"] +
                done["Resource-Priority"],
            "");
}

// 7.6.
TEST_F(Unregistered, AnyOtherRequestGetsAlternativeService) {
  handset.Request(kPcscf, {.uri = "tel:1120", .headers = {"Priority: emergency"}});
  const Sip refusal = handset.Expect(380);
  EXPECT_EQ(refusal["Content-Type"], "application/3gpp-ims+xml");
  EXPECT_EQ(refusal["P-Asserted-Identity"], "<sip:192.0.2.1:5060>");
  EXPECT_THAT(refusal["To"], HasSubstr(";tag="));
  EXPECT_THAT(refusal.body(),
              testing::MatchesRegex(R"(<\?xml[^>]*><ims-3gpp version="1"><alternative-service>)"
                                    "<type>emergency</type><reason>[^<]+</reason>"
                                    "</alternative-service></ims-3gpp>"));
  EXPECT_THAT(core.Drain(), IsEmpty());
}

// 5.2.6.3.2A.
TEST_F(Unregistered, PolicyMayDropOrForbidInstead) {
  StartWith("unregistered = 'drop'");
  handset.Request(kPcscf, {.uri = "tel:5"});
  EXPECT_THAT(handset.Drain(), IsEmpty());
  EXPECT_EQ(Count(Counter::kDroppedUnregistered), 1);
  StartWith("unregistered = 'forbid'");
  handset.Request(kPcscf, {.uri = "tel:5"});
  EXPECT_THAT(handset.Drain(), ElementsAre("403"));
}

TEST_F(Unregistered, PolicyRefusesAnEmergencyOnlyWithAlternativeService) {
  StartWith("emergency_service = false\nask_emergency_registration = true");
  handset.Request(kPcscf);
  EXPECT_THAT(handset.Expect(380).body(),
              HasSubstr("</reason><action>emergency-registration</action>"));

  StartWith("services = ['sos.fire']", "refused_methods = ['MESSAGE']");
  handset.Request(kPcscf, {.uri = "urn:service:sos.firefly"});
  handset.Request(kPcscf, {"tel:122", "MESSAGE"});
  EXPECT_THAT(handset.Drain(), ElementsAre("380", "380"));
  Forwarded({.uri = "urn:service:sos.fire.forest"});
  EXPECT_EQ(Count(Counter::kRefusedByPolicy), 3);
}

TEST_F(Unregistered, TheNextEcscfIsTriedAndThenTheHandsetIsSentElsewhere) {
  for (const int status : {0, 302, 480, 503}) {
    SCOPED_TRACE(status);
    DrainAll();
    const Sip first = Forwarded({});
    status != 0 ? core.Reply(first, status) : Advance(2100ms);
    const Sip next = second.Expect("INVITE");
    EXPECT_EQ(next["P-Charging-Vector"], first["P-Charging-Vector"]);
    status != 0 ? second.Reply(next, status) : Advance(2100ms);
    handset.Expect(380);
  }
}

TEST_F(Unregistered, TryingShowsThatTheEcscfLivesAndOtherFailuresPass) {
  const Sip invite = Forwarded({});
  core.Reply(invite, 100);
  Advance(30s);
  core.Reply(invite, 486);
  EXPECT_THAT(handset.Drain(), ElementsAre("100", "486"));
  EXPECT_THAT(second.Drain(), IsEmpty());
}

// 5.2.10.5.
TEST_F(Unregistered, A380NamesWhatIsAdvertisedAndNotTheListener) {
  Start({.pcscf = "ecscf = 'sip:192.0.2.1:5070'\nadvertise = 'pcscf.op.example'"});
  handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  const Sip refusal = handset.Expect(380);
  EXPECT_EQ(refusal["P-Asserted-Identity"], "<sip:pcscf.op.example>");
  EXPECT_THAT(refusal.raw, Not(HasSubstr("192.0.2.1")));
}

}  // namespace
}  // namespace bluelight
