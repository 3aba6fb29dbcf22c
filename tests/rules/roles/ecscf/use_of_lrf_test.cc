// TS 24.229 5.11.3. `hop` plays the LRF.

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class UseOfLrf : public EcscfLab {
 public:
  void SetUp() override { StartWith(""); }
  void StartWith(const std::string& settings) {
    Start({.ecscf = "lrf = 'sip:192.0.2.31'\nbgcf = 'sip:192.0.2.32'\n" + settings});
  }
  void Redirect(const Lines& headers,
                const Draft& draft = {.headers = {kCallerIdentity, kNorthCell}},
                const std::string& body = "") {
    hop.Reply(Routed(hop, draft), 300, headers, body);
    hop.Expect("ACK");
  }
  Sip Embedding(const std::string& headers, const Draft& draft = {.headers = {kCallerIdentity}}) {
    Redirect({"Contact: <sip:203.0.113.22?" + headers + ">"}, draft);
    return south.Expect("INVITE");
  }
  const Draft with_offer = {.headers = {"Content-Type: application/sdp"}, .body = kOffer};
};

// Step 1; 5.11.2 step 11.
TEST_F(UseOfLrf, TheLrfGetsATypeThreeIoiAndItsOwnIsStored) {
  StartWith("callback_prefix = '911'");
  const Sip query = Routed(hop, {.headers = kChargingHeaders + Lines{kWithImei}});
  EXPECT_EQ(query["Route"], "<sip:192.0.2.31;lr>");
  EXPECT_EQ(query["P-Charging-Vector"],
            R"(icid-value=c1;eps-info="a;b";orig-ioi="Type 3op.example")");
  EXPECT_THAT(query["P-Asserted-Identity"], StartsWith("<tel:9113564380"));
  hop.Reply(query, 183);
  hop.Reply(query, 302,
            {"Contact: sip:203.0.113.22", "P-Charging-Vector: icid-value=c1;term-ioi=lrf.example"});
  EXPECT_THAT(south.Expect("INVITE").raw, Not(HasSubstr("P-Charging")));
  EXPECT_THAT(core.Drain(), ElementsAre("100"));
  EXPECT_THAT(StoredVector(), HasSubstr(";lrf-term-ioi=\"lrf.example\""));
  EXPECT_EQ(Count(Counter::kLocatedByLrf) + Count(Counter::kFailover), 1);
}

// Steps a to c, and the paragraphs after them.
TEST_F(UseOfLrf, ContactsAreTriedByQValueThenOrderAndThenTheDefault) {
  Redirect(
      {"Contact: <sip:b@203.0.113.21>;q=0.5, "
       "<tel:+15555550199?P-Asserted-Identity=%3Ctel:+12025550101%3E>;q=0.5",
       "Contact: <sip:a@203.0.113.22;lr>", "P-Asserted-Identity: <tel:+12025550100>"});
  const Sip first = south.Expect("INVITE");
  EXPECT_EQ(first["Route"] + first["P-Asserted-Identity"],
            "<sip:a@203.0.113.22;lr><tel:+12025550100>");
  south.Reply(first, 100);
  Advance(4010ms);
  south.Expect("CANCEL");
  north.Reply(north.Expect("INVITE"), 404);
  const Sip third = other_hop.Expect("INVITE");
  EXPECT_EQ(third.uri() + third["P-Asserted-Identity"], "tel:+15555550199<tel:+12025550101>");
  other_hop.Reply(third, 500);
  const Sip last = fallback.Expect("INVITE");
  EXPECT_EQ(last["P-Asserted-Identity"], "<tel:+12025550100>");
  Advance(31s);
  fallback.Reply(last, 200);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "200"));
  EXPECT_EQ(Count(Counter::kFailover), 3);
}

TEST_F(UseOfLrf, A6xxFromAPsapIsFinalAndAListedDefaultIsTriedOnce) {
  Redirect({"Contact: <sip:203.0.113.22>"});
  south.Reply(south.Expect("INVITE"), 603);
  Redirect({"Contact: <sip:default@203.0.113.20;lr>"});
  fallback.Reply(fallback.Expect("INVITE"), 486);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "603", "100", "486"));
  EXPECT_THAT(fallback.Drain(), ElementsAre("ACK"));
}

TEST_F(UseOfLrf, AnLrfThatFailsInAnyWayMeansTheDefault) {
  const Draft call = {.headers = {kNorthCell}};
  for (const int status : {404, 503, 603, 300}) {
    hop.Reply(Routed(hop, call), status,
              {"Contact: <mailto:a@b>, <sip:192.0.2.1:5070>, <sip:224.0.0.1>, <>"});
    fallback.Reply(fallback.Expect("INVITE"), 180);
  }
  const Sip query = Routed(hop, call);
  hop.Reply(query, 180);
  Advance(990ms);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
  Advance(20ms);
  fallback.Expect("INVITE");
  hop.Reply(query, 300, {"Contact: <sip:203.0.113.22>"});
  EXPECT_THAT(south.Drain() + north.Drain(), IsEmpty());
  EXPECT_EQ(Count(Counter::kToleratedLrfFailure), 5);
}

TEST_F(UseOfLrf, AnLrfCannotTakeTheRequestForItself) {
  hop.Reply(Routed(hop, {.method = "MESSAGE"}), 202);
  fallback.Expect("MESSAGE");
  hop.Reply(Routed(hop, {}), 200);
  fallback.Expect("INVITE");
  EXPECT_THAT(hop.Drain(), ElementsAre("ACK", "BYE"));
  EXPECT_THAT(core.Drain(), ElementsAre("100"));
}

TEST_F(UseOfLrf, APsapBehindTheIbcfStaysThereHoweverTheLrfSpellsIt) {
  Start({.ecscf = "lrf = 'sip:192.0.2.31'\nibcf = 'sip:192.0.2.32'",
         .routing = "psap = [{ uri = 'sip:psap.example', cells = '001-01', via_ibcf = true }]"});
  Redirect({"Contact: <sip:PSAP.example:5060;lr>"});
  EXPECT_EQ(other_hop.Expect("INVITE")["Route"], "<sip:192.0.2.32;lr>, <sip:PSAP.example:5060;lr>");
}

TEST_F(UseOfLrf, ASecondLrfAndThenOurOwnTableCanStandIn) {
  Start({.ecscf = "lrf = ['sip:192.0.2.31', 'sip:192.0.2.32']\nlrf_fallback = 'routing'"});
  hop.Reply(Routed(hop, {.method = "MESSAGE", .headers = {kNorthCell}}), 500);
  other_hop.Expect("MESSAGE");
  Advance(1010ms);
  north.Reply(north.Expect("MESSAGE"), 200);
  core.Expect(200);
}

TEST_F(UseOfLrf, ACallThatIsCancelledAtTheLrfIsNotRedirected) {
  const Sip sent = core.Request(kEcscf);
  core.Cancel(kEcscf, sent);
  hop.Reply(hop.Expect("INVITE"), 300, {"Contact: <sip:203.0.113.22>"});
  EXPECT_THAT(core.Drain(), ElementsAre("100", "200", "487"));
  EXPECT_THAT(south.Drain(), IsEmpty());
}

TEST_F(UseOfLrf, AReferenceIsTakenHoweverLooselyItIsWritten) {
  for (const std::string written :
       {"tel:+12025550100", "%3Ctel%3A%2B12025550100%3E", "<tel:+12025550100>", "sip:+12025550100",
        "%2B12025550100", "%22ESQK%22%20%3Ctel:+12025550100%3E"}) {
    EXPECT_EQ(Embedding("x=y&p-asserted-identity=" + written)["P-Asserted-Identity"],
              "<tel:+12025550100>")
        << written;
  }
  EXPECT_EQ(
      Embedding("P-Asserted-Identity=sip:esqk%40lrf.example%3Buser%3Dip")["P-Asserted-Identity"],
      "<sip:esqk@lrf.example;user=ip>");
  EXPECT_EQ(Embedding("P-Asserted-Identity=nonsense")["P-Asserted-Identity"], "<tel:+15555550142>");
}

TEST_F(UseOfLrf, AStrayBracketInAContactCostsNeitherThePsapNorTheReference) {
  Redirect({R"(Contact: "a>b" <sip:south@203.0.113.22)"});
  south.Expect("INVITE");
  Redirect({"Contact: sip:south@203.0.113.22?X=a>&P-Asserted-Identity=%3Ctel:+12025550100%3E"});
  EXPECT_EQ(south.Expect("INVITE")["P-Asserted-Identity"], "<tel:+12025550100>");
}

TEST_F(UseOfLrf, AnEmbeddedHeaderCannotAddALineOrAHeaderOfItsOwn) {
  const std::string line = "%0D%0AEvil:%201";
  for (const std::string& embedded : Lines{
           "Evil=1&Route=%3Csip:evil%3E&Via=Evil&Call-ID=Evil",
           "P-Asserted-Identity=%3Ctel:+1%3E" + line,
           "P-Asserted-Identity=%3Ctel:+1" + line + "%3E",
           "P-Asserted-Identity=%3Csip:a%3FEvil%3D1%3E",
           "Geolocation=%3Chttp://a/%3E" + line + "&Geolocation-Routing=yes" + line,
           "Geolocation=%3Chttp://a/%00Evil%3E", "Geolocation=%3Ccid:a" + line + "%3E&body=Evil"}) {
    EXPECT_THAT(Embedding(embedded).raw, Not(testing::ContainsRegex("[Ee]vil"))) << embedded;
  }
  const Sip invite = Embedding("Geolocation=cid:l&Content-Type=multipart/mixed%3Bboundary%3Dpart" +
                               line + "&body=" + PercentEscaped(Located(PidfAt("1 2")).body));
  EXPECT_THAT(invite.raw, Not(HasSubstr("Evil")));
}

// Steps d and e.
TEST_F(UseOfLrf, ItsLocationByReferenceIsAddedLast) {
  const Sip invite = Embedding("Geolocation=%3Chttps://lrf.example/1%3E&Geolocation-Routing=yes",
                               Located(PidfAt("1 2")));
  EXPECT_EQ(invite["Geolocation"] + invite["Geolocation-Routing"],
            "<cid:loc@ue.example>, <https://lrf.example/1>;loc-src=op.exampleyes");
  EXPECT_EQ(Embedding("Geolocation=%3Chttps://lrf.example/1%3E&Geolocation-Routing=yes",
                      Located(PidfAt("1 2"), {"Geolocation-Routing: no"}))["Geolocation-Routing"],
            "no");
  const Lines external = {
      "Contact: <sip:203.0.113.22>",
      R"(Content-Type: message/external-body;access-type="URL";URL="https://lrf.example/2")"};
  Redirect(external, {}, "Content-Type: application/pidf+xml\r\n\r\n");
  EXPECT_EQ(south.Expect("INVITE")["Geolocation"], "<https://lrf.example/2>;loc-src=op.example");
  StartWith("lrf_location = false");
  Redirect(external, {}, "Content-Type: application/pidf+xml\r\n\r\n");
  EXPECT_EQ(south.Expect("INVITE")["Geolocation"], "");
}

TEST_F(UseOfLrf, ItsBodyOfSixteenKilobytesReplacesOurs) {
  const std::string body = Located(Presence(Holding(PointAt("1 2")) + std::string(5000, ' '))).body;
  ASSERT_GT(PercentEscaped(body).size(), 16000);
  for (const std::string type : {"", "&Content-Type=multipart/mixed%3Bboundary%3D%22part%22"}) {
    const Sip invite = Embedding("Geolocation=%3Ccid:loc%40ue.example%3E&Geolocation-Routing=yes" +
                                     type + "&body=" + PercentEscaped(body),
                                 with_offer);
    EXPECT_EQ(invite.body(), body);
    EXPECT_EQ(invite["Content-Type"] + invite["Content-Length"],
              "multipart/mixed;boundary=\"part\"" + std::to_string(body.size()));
    EXPECT_EQ(invite["Geolocation"], "<cid:loc@ue.example>;loc-src=op.example");
  }
}

TEST_F(UseOfLrf, ABodyThatIsOnlyTheLocationDoesNotCostTheOffer) {
  const Sip invite =
      Embedding("Geolocation=%3Ccid:l%3E&body=" + PercentEscaped(PidfAt("1 2")), with_offer);
  EXPECT_THAT(invite.body(), HasSubstr("Content-Type: application/sdp\r\n\r\n" + kOffer));
  EXPECT_THAT(invite.body(),
              HasSubstr("Content-ID: <" + invite.Uris("Geolocation").at(0).substr(4) + ">"));
  EXPECT_THAT(invite.body(), HasSubstr(PidfAt("1 2")));
}

TEST_F(UseOfLrf, TheDefaultIsNotWaitedOutWhereTheLrfNamesAnotherAfterIt) {
  Redirect({"Contact: <sip:default@203.0.113.20>, <sip:203.0.113.22>"});
  Advance(4010ms);
  south.Expect("INVITE");
}

}  // namespace
}  // namespace bluelight
