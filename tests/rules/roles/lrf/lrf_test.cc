// TS 24.229 5.12.

#include <absl/strings/str_replace.h>

#include "tests/support/lrf_lab.h"

namespace bluelight {
namespace {

// 5.12.2 steps 1 to 3.
TEST_F(LrfRole, EveryRequestFromATrustedSourceGetsThePsapsBestFirst) {
  StartWith("");
  const Sip answer =
      Ask({.headers = {kNorthCell, "Max-Forwards: 0",
                       R"(P-Charging-Vector: icid-value=c1;orig-ioi="Type 3home";x=1)"}});
  EXPECT_EQ(answer["Contact"], "<sip:north@203.0.113.21>;q=1.0, <sip:default@203.0.113.20>;q=0.9");
  EXPECT_EQ(answer["P-Charging-Vector"] + answer["P-Asserted-Identity"],
            R"(icid-value=c1;orig-ioi="Type 3home";term-ioi="Type 3op.example")");
  EXPECT_THAT(Ask({.uri = "sip:anyone@op.example", .method = "MESSAGE"}).Uris("Contact"),
              ElementsAre("sip:default@203.0.113.20"));
  north.Request(kLrf);
  north.Expect(403);
  Advance(1s);
  EXPECT_THAT(core.Drain(), IsEmpty());
}

TEST_F(LrfRole, ItWaitsForALocationByReference) {
  StartWith("");
  core.Request(kLrf, {.headers = {"Geolocation: <https://lis.op.example/1>"}});
  Serve(PidfAt("48.2 16.4"));
  EXPECT_EQ(core.Expect(300).Uris("Contact").at(0), "sip:south@203.0.113.22");
}

// Step 4.
TEST_F(LrfRole, ANumberBelongsToOneCallAndAnEmptyPoolStopsNone) {
  StartWith("references = 'tel:+12025550109..10'");
  EXPECT_EQ(Number({.uri = "sip:anyone@op.example"}), "");
  const std::string caller = "P-Asserted-Identity: <tel:+1-202-555-0109>";
  const Sip answer = Ask({.headers = {kNorthCell, caller}});
  EXPECT_EQ(answer["P-Asserted-Identity"], "<tel:+12025550110>");
  EXPECT_THAT(answer.Uris("Contact"),
              testing::Each(testing::EndsWith("?P-Asserted-Identity=%3Ctel%3A%2B12025550110%3E")));
  EXPECT_EQ(Number({.headers = answer.Copy({"Call-ID"}) + Lines{caller}}), "<tel:+12025550110>");
  EXPECT_EQ(Number({.headers = answer.Copy({"Call-ID"}) + Lines{kCallerIdentity}}),
            "<tel:+12025550109>");
  EXPECT_EQ(Number(), "");
  EXPECT_EQ(Count(Counter::kToleratedNoReference), 1);
  Advance(61min);
  EXPECT_NE(Number(), "");
  EXPECT_EQ(Count(Counter::kReferenceExpired), 2);
}

// 5.12.3.1.
TEST_F(LrfRole, OnlyTheWordTerminatedFreesANumberEarly) {
  StartWith(kOneNumber);
  const Sip answer = Ask({.headers = {kCallerIdentity}});
  Advance(20ms);
  const Sip subscribe = core.Expect("SUBSCRIBE");
  EXPECT_EQ(subscribe.uri() + subscribe["Route"] + subscribe["Expires"],
            "tel:+15555550142<sip:192.0.2.30:5060;lr>86400");
  EXPECT_EQ(subscribe["Event"], "dialog;call-id=\"" + answer["Call-ID"] + "\";to-tag=" + core.tag);
  core.Reply(subscribe, 200);
  const std::string over = "<dialog id='1'><state>terminated</state></dialog>";
  for (const std::string& dialogs :
       Lines{"", "<broken", over + "<dialog id='2'><state>early</state></dialog>",
             absl::StrReplaceAll(over, {{"id=", "call-id="}})}) {
    Notify(subscribe, dialogs);
    core.Expect(200);
    EXPECT_EQ(Number(), "") << dialogs;
  }
  Notify(subscribe, over);
  Notify(subscribe, over);
  EXPECT_THAT(core.Drain(), ElementsAre("200", "481"));
  EXPECT_EQ(Number(), "<tel:+12025550100>");
}

TEST_F(LrfRole, ANumberOutlastsTheAttemptOfAnEcscfThatAskedLate) {
  StartWith(kOneNumber);
  Peer& stalled = NewPeer("192.0.2.41");
  const Sip answer = Ask();
  Advance(20ms);
  core.Reply(core.Expect("SUBSCRIBE"), 200);
  stalled.Request(kLrf, {.headers = answer.Copy({"From", "Call-ID"})});
  EXPECT_EQ(stalled.Expect(300)["P-Asserted-Identity"], "<tel:+12025550100>");
  for (Peer* ecscf : {&stalled, &core}) {
    Advance(20ms);
    const Sip subscribe = ecscf->Expect("SUBSCRIBE");
    ecscf->Reply(subscribe, 200);
    EXPECT_EQ(Number(), "");
    Notify(subscribe, "<dialog id='1'><state>terminated</state></dialog>");
  }
  EXPECT_EQ(Number(), "<tel:+12025550100>");
}

TEST_F(LrfRole, ANumberAndItsLocationLastAsLongAsTheCallThroughOurOwnEcscf) {
  StartWith(kOneNumber + "location = 'reference'\nhttp_listen = '192.0.2.1:8080'");
  const Established call = Establish();
  EXPECT_EQ(call.invite["P-Asserted-Identity"], "<tel:+12025550100>");
  Advance(5h);
  ASSERT_THAT(published, SizeIs(1));
  EXPECT_EQ(call.invite.Uris("Geolocation").at(0),
            "http://192.0.2.1:8080/location/" + published.begin()->first);
  EXPECT_THAT(published.begin()->first, SizeIs(32));
  EXPECT_THAT(published.begin()->second,
              testing::ContainsRegex("<gs:Circle.*49.500000 16.250000.*>1500<.*Cell"));
  handset.InDialog(call.answer, "BYE", 2);
  north.Reply(north.Expect("BYE"), 200);
  Advance(599s);
  EXPECT_THAT(published, SizeIs(1));
  EXPECT_EQ(Count(Counter::kReferenceFreed), 1);
  Advance(2s);
  EXPECT_THAT(published, IsEmpty());
  EXPECT_EQ(engine().records_in_use(), 0);
}

// Step 5; RFC 4483 5.
TEST_F(LrfRole, TheLocationCanBeAnExternalBody) {
  StartWith(
      "location = 'external-body'\nhttp_listen = '0.0.0.0:8080'\nurl = 'https://lrf.op.example/l'");
  EXPECT_EQ(Ask()["Content-Type"], "");
  const Sip answer = Ask(Located(PidfAt("48.2 16.4")));
  EXPECT_EQ(answer["Content-Type"],
            R"(message/external-body;access-type="URL";URL="https://lrf.op.example/l/)" +
                published.begin()->first + R"(";expiration="Tue, 01 Jan 2030 01:00:00 GMT")");
  EXPECT_THAT(published.begin()->second, HasSubstr(">48.2 16.4<"));
}

// Step 6.
TEST_F(LrfRole, TheLocationByValueReachesThePsapBesideTheOffer) {
  StartWith("location = 'value'");
  const Sip invite =
      Routed(north, {.headers = {kNorthCell, "Content-Type: application/sdp"}, .body = kOffer});
  EXPECT_THAT(invite["Content-Type"], StartsWith("multipart/mixed;boundary="));
  EXPECT_THAT(invite.body(),
              testing::AllOf(HasSubstr("application/sdp\r\n\r\n" + kOffer),
                             HasSubstr("49.500000 16.250000"),
                             HasSubstr("<" + invite.Uris("Geolocation").at(0).substr(4) + ">")));
  const std::string large(30000, '\xFF');
  EXPECT_EQ(
      Routed(north, {.headers = {kNorthCell, "Content-Type: application/x"}, .body = large}).body(),
      large);
}

// 5.12.2 step 2A; 5.11.2 note 4.
TEST_F(LrfRole, TheCallersOwnLocationReachesThePsapThoughItMayNotRoute) {
  const std::string vague = Presence(Holding(CircleAt("48.2 16.4", "9000")));
  for (const Draft& call : {Located(PidfAt("48.2 16.4"), {kNorthCell, "Geolocation-Routing: no"}),
                            Located(vague, {kNorthCell})}) {
    StartWith("location = 'value'");
    const Sip invite = Routed(north, call);
    EXPECT_EQ(invite["Geolocation"] + invite.body(), "<cid:loc@ue.example>" + call.body);
    EXPECT_THAT(Ask(call).Uris("Contact").at(0),
                testing::AllOf(HasSubstr("48.2%2016.4"), Not(HasSubstr("49.5"))));

    published.clear();
    StartWith("location = 'reference'\nhttp_listen = '192.0.2.1:8080'");
    EXPECT_THAT(Routed(north, call).Uris("Geolocation"),
                ElementsAre("cid:loc@ue.example", StartsWith("http://192.0.2.1:8080/")));
    EXPECT_THAT(published.begin()->second, HasSubstr(">48.2 16.4<"));
  }
  EXPECT_THAT(Ask(Located(vague, {"Geolocation-Routing: no"})).Uris("Contact").at(0),
              testing::EndsWith("&Geolocation-Routing=no"));
}

TEST_F(LrfRole, ALargeLocationInAnotherEncodingIsServedWholeAsUtf8) {
  StartWith("location = 'reference'\nhttp_listen = '192.0.2.1:8080'");
  Ask(Located("<?xml version='1.0' encoding='ISO-8859-2'?>" +
                  Presence(Holding(Civic("<A3>\xA3\xF3"
                                         "d\xBC</A3>")) +
                           "<note>" + std::string(20000, 'x') + "</note>"),
              {kNorthCell}));
  EXPECT_THAT(published.begin()->second, HasSubstr("<A3>Łódź</A3>"));
}

// RFC 3966 3.
TEST_F(LrfRole, ATelContactHasNoHeadersAndItsPsapStillGetsTheNumber) {
  Start({.ecscf = "lrf = 'sip:192.0.2.1:5075'\nbgcf = 'sip:192.0.2.31'",
         .routing = "psap = [{ uri = 'tel:+15555550199', cells = '001-01' }]",
         .tables = "[lrf]\nlisten = '192.0.2.1:5075'\nreferences = 'tel:+12025550100..1'"});
  EXPECT_EQ(Ask({.headers = {kNorthCell}}).Uris("Contact").at(0), "tel:+15555550199");
  EXPECT_EQ(Routed(hop, {.headers = {kNorthCell}})["P-Asserted-Identity"], "<tel:+12025550101>");
}

// TS 24.229 5.11.3: the E-CSCF waits only so long.
TEST_F(LrfRole, AReloadGivesALookupNoMoreTime) {
  const NodeSetup setup = {.tables =
                               "[lrf]\nlisten = '192.0.2.1:5075'\n[location]\nservers = "
                               "'lis.op.example'\nlost = 'https://lost.example/'"};
  Start(setup);
  core.Request(kLrf, {.headers = {"Geolocation: <https://lis.op.example/1>"}});
  Advance(300ms);
  Reload(setup);
  Serve(PidfAt("48.5 16.5"));
  ASSERT_THAT(fetches, testing::SizeIs(1));
  Advance(520ms);
  core.Expect(300);
}

}  // namespace
}  // namespace bluelight
