// Registrations and references, as a sibling or a restarted node gets them.

#include <absl/strings/str_replace.h>

#include "tests/support/located.h"
#include "tests/support/registered_lab.h"

namespace bluelight {
namespace {

class SharedRecords : public RegisteredLab {
 public:
  void SetUp() override {
    shares = true;
    Start({.pcscf = "ecscf = 'sip:192.0.2.40'\nicscf = 'sip:192.0.2.30'",
           .tables = "[lrf]\nlisten = '192.0.2.1:5075'\nreferences = "
                     "'tel:+12025550100..01'\nlifetime = '100s'"});
  }
  std::string Number(const Draft& draft = Located(PidfAt("48.5 16.5"))) {
    const Sip query = core.Request(kLrf, draft);
    const Sip answer = core.Expect(300);
    core.AckFailure(kLrf, query, answer);
    return answer["P-Asserted-Identity"];
  }
};

TEST_F(SharedRecords, ARegistrationServesBothWaysUntilItExpiresOrEnds) {
  const std::string path = Register()["Path"];
  Advance(100s);
  SetUp();
  EXPECT_EQ(Outcome(handset), "forwarded");
  EXPECT_THAT(core.Expect("MESSAGE")["P-Asserted-Identity"], HasSubstr(kAlice));
  core.Request(kPcscf, {handset.uri, "MESSAGE", {"Route: " + path}});
  EXPECT_EQ(handset.inbox.back().kind(), "MESSAGE");
  Advance(501s);
  EXPECT_EQ(Outcome(handset), "380");

  DrainAll();
  Register();
  const std::string made = shared.begin()->second;
  Register(handset, {.request = {"Expires: 0"}});
  const std::string ended = shared.begin()->second;
  shared = {{"1", made}, {"2", ended}};
  SetUp();
  EXPECT_EQ(Outcome(handset), "380");
}

TEST_F(SharedRecords, ARecordThatComesLateDoesNotUndoANewerOne) {
  Register();
  Register(handset, {.request = {"Expires: 0"}});
  const std::string ended = shared.begin()->second;
  SetUp();
  Advance(5s);
  Register();
  engine().Restore(ended, now());
  EXPECT_EQ(Outcome(handset), "forwarded");
}

TEST_F(SharedRecords, OneThatIsAlteredOrOfALaterVersionIsCountedAndLeftAlone) {
  Register();
  const std::string record = shared.begin()->second;
  shared = {{"1", absl::StrReplaceAll(record, {{"alice", "trudy"}})},
            {"2", "3" + record.substr(1)},
            {"3", ""},
            {"4", record.substr(0, 40)}};
  SetUp();
  EXPECT_EQ(Count(Counter::kDroppedForeignRecord), 4);
  EXPECT_EQ(Outcome(handset), "380");
}

// Records stay in Redis across an upgrade, so version 1 must be read for ever.
TEST_F(SharedRecords, VersionOneKeepsItsSpelling) {
  shared = {{"1",
             "1\nreference\n1\n0\n1893456100\n15311087211663470554\ntel:+12025550101\n1\n0\n192.0."
             "2.30:5060\n0\n4\n0\n0\n"
             "156CC34315C32AB696A42572BD26C247\nc\n1\n\n\nC6A596410CF11C70"},
            {"2",
             "1\nregistration\n1\n209\n1893456600\n2048792754372172523\n983828789164845283\n8946072"
             "402219273996\n0\n1893456000\n"
             "198.51.100.10:5060\n0\n0\n0\n0\n\"Alice, A\" <sip:alice@op.example>, "
             "<tel:+15555550142>, <sip:alice.work@op.example>\n"
             "<sip:orig@192.0.2.30;lr>\nsip:1AtEAAAAAAAAA61q_tifGbhyJSz8e-GK6RA@192.0.2.1:5060;"
             "lr\nsip:198.51.100.10:5060\n\n\n\n\nBCF1FDB9A182E816"}};
  SetUp();
  EXPECT_EQ(Outcome(handset), "forwarded");
  EXPECT_THAT(core.Expect("MESSAGE")["P-Asserted-Identity"], HasSubstr(kAlice));
  EXPECT_EQ(Number({.method = "MESSAGE", .headers = {"Call-ID: c", "From: <sip:a@b>;tag=1"}}),
            "<tel:+12025550101>");
}

TEST_F(SharedRecords, OnlyANumberThatIsLeasedForAWholeLifetimeIsHandedOut) {
  EXPECT_EQ(Number(), "");
  EXPECT_EQ(Lease(0, 99s), 0);
  EXPECT_EQ(Lease(1, 110s), 1);
  EXPECT_EQ(Lease(0, 105s), 2);
  EXPECT_EQ(Number(), "<tel:+12025550101>");
  Advance(6s);
  EXPECT_EQ(Number(), "");
  EXPECT_EQ(Lease(0, 1h), 1);
  EXPECT_EQ(engine().GiveBackNumber(), 0);
  EXPECT_EQ(Number(), "");
}

TEST_F(SharedRecords, ANumberInAnotherLrfsCallWaitsUntilThatIsOver) {
  Lease(0, 1h);
  const Draft call = Located(PidfAt("48.5 16.5"), {"Call-ID: first"});
  EXPECT_EQ(Number(call), "<tel:+12025550100>");
  const auto locations = std::exchange(published, {});
  SetUp();
  EXPECT_EQ(published, locations);
  EXPECT_EQ(Lease(0, 1h), 0);
  EXPECT_EQ(Number(), "");

  // Its maker has not renewed it, so we ask after the call ourselves.
  DrainAll();
  Advance(76s);
  EXPECT_THAT(core.Expect("SUBSCRIBE")["Event"], HasSubstr("call-id=first"));
  Advance(25s);
  EXPECT_THAT(published, IsEmpty());
  EXPECT_EQ(Number(), "<tel:+12025550100>");
}

TEST_F(SharedRecords, ANumberStaysWithACallThatHasFailedOverToAnotherEcscf) {
  const Draft call = Located(PidfAt("48.5 16.5"), {"Call-ID: first", "From: <sip:a@b>;tag=1"});
  Peer& second = NewPeer("192.0.2.77");
  // What an LRF shares while the call goes on at an E-CSCF, and then when it ends there.
  const auto attempt = [&](Peer& server) {
    shared.clear();
    SetUp();
    Lease(0, 1h);
    server.Request(kLrf, call);
    server.Expect(300);
    Advance(20ms);
    const std::string begun = shared.begin()->second;
    const Sip subscribe = server.Expect("SUBSCRIBE");
    const std::string body =
        "<dialog-info xmlns='urn:ietf:params:xml:ns:dialog-info'><dialog id='1' "
        "call-id='first'><state>terminated</state></dialog></dialog-info>";
    server.Request(
        kLrf, {subscribe.Uris("Contact").at(0),
               "NOTIFY",
               {"To: " + subscribe["From"], "Call-ID: " + subscribe["Call-ID"], "Event: dialog"},
               body});
    return std::pair(begun, shared.begin()->second);
  };
  const auto [first_begun, first_ended] = attempt(core);
  const auto [second_begun, second_ended] = attempt(second);
  for (const Lines& records :
       {Lines{first_begun, second_begun, first_ended},
        Lines{second_begun, first_begun, first_ended}, Lines{second_begun, first_ended}}) {
    shared.clear();
    SetUp();
    for (const std::string& record : records) engine().Restore(record, now());
    EXPECT_EQ(Lease(0, 1h), 0);
    EXPECT_EQ(Number(), "");
    engine().Restore(second_ended, now());
    EXPECT_EQ(Number(), "<tel:+12025550100>");
  }
}

TEST_F(SharedRecords, AllCanBeSharedAgainForARedisThatHasLostThem) {
  Register();
  Lease(0, 1h);
  Number();
  const auto before = std::exchange(shared, {});
  for (const RoleKind role : {RoleKind::kPcscf, RoleKind::kLrf})
    EXPECT_TRUE(engine().ShareAll(role, {}, now()).was_last);
  EXPECT_EQ(shared, before);
}

}  // namespace
}  // namespace bluelight
