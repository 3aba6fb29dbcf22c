// TS 24.229 5.4.3, and 5.11.2 step 5a.

#include "tests/support/registrar_lab.h"

namespace bluelight {
namespace {

using BetweenSubscribers = RegistrarLab;

TEST_F(BetweenSubscribers, ACallReachesAnyIdentityOfTheSetAndGoesOnBothWays) {
  Register(handset, "alice");
  Register(other, "bob");
  for (const std::string called :
       {"sip:alice@OP.example", "tel:+1-555-555-0142", "sip:+15555550142@op.example"}) {
    other.Request(kPcscf, {called});
    const Sip invite = handset.Expect("INVITE");
    EXPECT_EQ(invite.uri(), handset.uri);
    EXPECT_EQ(invite["P-Called-Party-ID"], "<" + called + ">");
    EXPECT_EQ(invite["P-Asserted-Identity"], "<sip:bob@op.example>");
    handset.Reply(invite, 200);
    other.InDialog(other.Expect(200), "ACK", 1);
    handset.InDialog(invite, "BYE", 1);
    other.Reply(other.Expect("BYE"), 200);
    EXPECT_THAT(handset.Drain(), ElementsAre("ACK", "200"));
  }
}

TEST_F(BetweenSubscribers, WhoIsUnknownBarredOrAbsentIsNotCalled) {
  Register(other, "bob");
  Register(handset, "alice", {"Contact: <sip:198.51.100.10;sos>"});
  for (const char* called :
       {"sip:nobody@op.example", "sip:imsi@op.example", "sip:alice@op.example"})
    other.Request(kPcscf, {called, "MESSAGE"});
  EXPECT_THAT(other.Drain(), ElementsAre("404", "404", "480"));
  core.Request(kScscf, {"sip:bob@op.example",
                        "MESSAGE",
                        {"Route: <sip:orig@192.0.2.1:5080;lr>",
                         "P-Asserted-Identity: <sip:alice@op.example>"}});
  EXPECT_THAT(core.Drain(), ElementsAre("403"));
  core.Request(kScscf, {"tel:+15555550142", "INVITE", {"Priority: psap-callback"}});
  EXPECT_EQ(handset.Expect("INVITE").priority, Priority::kEmergency);
}

TEST_F(BetweenSubscribers, ContactsAreTriedByPreferenceAndAGruuNamesOne) {
  const auto gruu = [](const Sip& answer, const std::string& name) {
    return std::string(ValueOf(answer.All("Contact").at(0).substr(30), name));
  };
  const Sip first = Register(
      handset, "alice",
      {"Supported: gruu", R"(Contact: <sip:198.51.100.10:5060>;q=0.5;+sip.instance="<urn:x:1>")"});
  Register(third, "alice", {"Contact: <sip:198.51.100.12>;q=0.9"});
  Register(other, "alice", {"Contact: <sip:198.51.100.11>;q=0.1"});
  core.Request(kScscf, {"sip:alice@op.example", "MESSAGE"});
  third.Reply(third.Expect("MESSAGE"), 480);
  handset.Reply(handset.Expect("MESSAGE"), 486);
  EXPECT_THAT(core.Drain(), ElementsAre("486"));
  for (const char* name : {"pub-gruu", "temp-gruu"})
    core.Request(kScscf, {gruu(first, name), "MESSAGE"});
  EXPECT_THAT(handset.Drain(), ElementsAre("MESSAGE", "MESSAGE"));
  EXPECT_THAT(third.inbox, IsEmpty());
  Register(handset, "alice", {R"(Contact: <sip:198.51.100.10:5060>;+sip.instance="<urn:x:1>")"});
  core.Request(kScscf, {gruu(first, "temp-gruu"), "MESSAGE"});
  EXPECT_THAT(core.Drain(), ElementsAre("480"));
}

TEST_F(BetweenSubscribers, AnEmergencyRequestGoesToTheEcscfWhoeverSendsIt) {
  core.Request(kScscf,
               {.uri = "tel:112", .headers = {kNorthCell, "Route: <sip:orig@192.0.2.1:5080;lr>"}});
  EXPECT_EQ(north.Expect("INVITE").priority, Priority::kEmergency);
}

using FixedLine = RegistrarLab;

TEST_F(FixedLine, WithNoLocationItsReferenceLocationIsAddedAndChoosesThePsap) {
  Register(handset, "alice");
  Register(other, "bob");
  handset.Request(kPcscf, {"sip:112@op.example"});
  EXPECT_EQ(south.Expect("INVITE")["P-Access-Network-Info"], R"(xDSL;location-info="Ring 7")");
  handset.Request(kPcscf, {.headers = {"P-Access-Network-Info: GPON"}});
  EXPECT_EQ(south.Expect("INVITE")["P-Access-Network-Info"], R"(GPON;location-info="Ring 7")");
  EXPECT_EQ(Count(Counter::kLocatedBySubscription), 2);
  for (Peer* caller : {&other, &third}) {
    caller->Request(kPcscf, {.headers = {"P-Asserted-Identity: <sip:alice@op.example>"}});
    EXPECT_THAT(fallback.Expect("INVITE").raw, Not(HasSubstr("Ring 7")));
  }
}

TEST_F(FixedLine, ALocationOfItsOwnComesFirstAndPrivacyHidesIt) {
  Start(Setup("allow_privacy = true"));
  Register(handset, "alice");
  handset.Request(kPcscf, {.headers = {kNorthCell}});
  EXPECT_THAT(north.Expect("INVITE").raw, Not(HasSubstr("Ring 7")));
  for (const std::string& header : Lines{kSouthCell, "Privacy: id"}) {
    handset.Request(kPcscf, {.headers = {header}});
    EXPECT_THAT(south.Expect("INVITE").raw, Not(HasSubstr("Ring 7")));
  }
}

// 4.4.14; RFC 7090 5.3.
TEST_F(BetweenSubscribers, AHandsetCannotPoseAsAPsapThatCallsBack) {
  Start(Setup());
  Register(handset, "alice");
  Register(other, "bob", {"Contact: <" + other.uri + ";sos>"});
  for (const Draft& draft :
       {Draft{.uri = "sip:bob@op.example", .headers = {"Priority: psap-callback"}},
        Draft{.uri = "sip:bob@op.example;sos"}, Draft{.uri = "sip:bob@op.example;%73OS"}}) {
    DrainAll();
    handset.Request(kPcscf, draft);
    EXPECT_EQ(handset.Expect(480).priority, Priority::kOrdinary);
    EXPECT_THAT(other.Drain(), IsEmpty());
    core.Request(kScscf, draft);
    other.Expect("INVITE");
  }
}

}  // namespace
}  // namespace bluelight
