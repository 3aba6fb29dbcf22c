// TS 24.229 5.11.2. `core` plays the P-CSCF.

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class EcscfRole : public RunningLab {
 public:
  // One line for each call that the engine holds.
  Lines Calls() {
    Lines calls;
    engine().ForEachCall([&calls](const CallInfo& call) {
      calls.push_back(std::string(call.charging) + " | " + std::string(call.caller.contact) +
                      " | " + std::to_string(call.caller.cseq) + " | " +
                      std::string(call.caller.route_set) + " | " +
                      std::string(call.callee.contact));
    });
    return calls;
  }
};

TEST_F(EcscfRole, RefusesWhatIsNoEmergencyAndWhoeverIsNotTrusted) {
  core.Request(kEcscf, {.uri = "sip:bob@op.example"});
  core.Request(kEcscf, {.uri = "urn:service:test.sos"});
  core.Request(kEcscf, {.method = "REGISTER"});
  EXPECT_THAT(core.Drain(), ElementsAre("403", "403", "403"));
  north.Request(kEcscf);
  EXPECT_THAT(north.Drain(), ElementsAre("403"));
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

// Steps 1A, 6a and 9.
TEST_F(EcscfRole, ThePsapReplacesOurRouteAndTheRequestUriStays) {
  for (const char* ours : {"<sip:192.0.2.1:5070;lr>", "<sip:ecscf.op.example;lr>"}) {
    core.Request(kEcscf, {.uri = "tel:112",
                          .headers = {std::string("Route: ") + ours + ", <sip:192.0.2.9;lr>",
                                      kNorthCell, "Record-Route: <sip:192.0.2.30;lr>"}});
    const Sip invite = north.Expect("INVITE");
    EXPECT_EQ(invite.uri(), "tel:112");
    EXPECT_THAT(invite.Uris("Route"), ElementsAre("sip:north@203.0.113.21;lr", "sip:192.0.2.9;lr"));
    EXPECT_EQ(AddressOf(invite.All("Record-Route").at(0)), kEcscf);
    EXPECT_EQ(invite.All("Record-Route").at(1), "<sip:192.0.2.30;lr>");
  }
}

// Steps 1C and 10.
TEST_F(EcscfRole, KeepsTheChargingVectorAndWhatAReleaseWouldNeed) {
  core.Request(kEcscf, {.headers = kChargingHeaders + Lines{"CSeq: 41 INVITE",
                                                            "Contact: <sip:ue@198.51.100.10>;audio",
                                                            "Record-Route: <sip:192.0.2.30;lr>"}});
  fallback.Reply(fallback.Expect("INVITE"), 200);
  const Sip answer = core.Expect(200);
  core.Send(
      kEcscf,
      core.ComposeInDialog(answer, "INFO", 42, {"Route: " + answer.All("Record-Route")[0]}).raw);
  EXPECT_THAT(
      Calls(),
      ElementsAre(
          R"(icid-value=c1;orig-ioi=home.example;eps-info="a;b" | sip:ue@198.51.100.10 | 42 | )"
          "<sip:192.0.2.30;lr> | sip:203.0.113.20:5060"));
}

// Step 1B.
TEST_F(EcscfRole, MakesAChargingIdentifierIfThereIsNone) {
  core.Request(kEcscf);
  core.Request(kEcscf, {.headers = {"P-Charging-Vector: orig-ioi=a"}});
  EXPECT_THAT(Calls(), ElementsAre(testing::ContainsRegex("^icid-value=[0-9A-F]+-1 "),
                                   testing::ContainsRegex("^icid-value=[0-9A-F]+-2;orig-ioi=a ")));
}

// Steps 2 and 3.
TEST_F(EcscfRole, NoChargingHeaderReachesAPsapInAnyMessage) {
  core.Request(kEcscf, {.headers = kChargingHeaders});
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 200);
  const Sip answer = core.Expect(200);
  core.InDialog(answer, "ACK", 1, kChargingHeaders);
  core.InDialog(answer, "UPDATE", 2, kChargingHeaders);
  fallback.InDialog(invite, "BYE", 1);
  core.Reply(core.Expect("BYE"), 200, kChargingHeaders);
  EXPECT_THAT(invite.raw + fallback.Expect("ACK").raw + fallback.Expect("UPDATE").raw +
                  fallback.Expect(200).raw,
              Not(HasSubstr("P-Charging")));
}

TEST_F(EcscfRole, ResponsesAssertAnEmergencyNumberOfTheService) {
  const Lines identities = {"P-Preferred-Identity: <sip:desk@psap>",
                            "P-Asserted-Identity: <sip:desk@psap>"};
  for (const auto& [service, number] :
       std::map<std::string, std::string>{{"sos", "112"},
                                          {"sos.fire", "122"},
                                          {"SOS.Fire.forest", "122"},
                                          {"sos.police", "112"}}) {
    core.Request(kEcscf, {.uri = "urn:service:" + service});
    const Sip invite = fallback.Expect("INVITE");
    for (const int status : {180, 200}) {
      fallback.Reply(invite, status, identities);
      const Sip response = core.Expect(status);
      EXPECT_EQ(response["P-Asserted-Identity"], "<tel:" + number + ";phone-context=op.example>");
      EXPECT_EQ(response["P-Preferred-Identity"], "");
    }
  }
}

TEST_F(EcscfRole, TheNumberIsAssertedOnlyTowardsTheCallerAndNotOnFailures) {
  const Established call = Establish();
  handset.InDialog(call.answer, "UPDATE", 2);
  north.Reply(north.Expect("UPDATE"), 200);
  EXPECT_THAT(handset.Expect(200)["P-Asserted-Identity"], StartsWith("<tel:112"));
  handset.InDialog(call.answer, "UPDATE", 3);
  north.Reply(north.Expect("UPDATE"), 488);
  EXPECT_EQ(handset.Expect(488)["P-Asserted-Identity"], "");
  north.InDialog(call.invite, "BYE", 1);
  handset.Reply(handset.Expect("BYE"), 200);
  EXPECT_THAT(north.Expect(200).raw, Not(HasSubstr("tel:112")));
}

}  // namespace
}  // namespace bluelight
