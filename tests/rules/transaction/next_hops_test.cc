// RFC 3263 4; RFC 2782; RFC 3261 11.

#include "tests/support/registered_lab.h"

namespace bluelight {
namespace {

class NextHops : public RegisteredLab {
 public:
  void SetUp() override {
    Start({.pcscf = "ecscf = 'sip:ecscf.op.example'\nicscf = 'sip:192.0.2.30'"});
    Advance(10ms);
  }
  // Lets time pass, with these peers answering probes.
  void Live(Duration duration, std::initializer_list<Peer*> living) {
    for (const Time end = now() + duration; now() < end; DrainAll()) {
      Advance(100ms);
      for (Peer* peer : living) {
        for (const Sip& request : std::exchange(peer->inbox, {})) {
          if (request.kind() == "OPTIONS") peer->Reply(request, 405);
        }
      }
    }
  }
};

TEST_F(NextHops, ServersAreTriedByPriority) {
  Answer("ecscf.op.example",
         {{ecscf.address, Transport::kTcp, 1}, {second_core.address, Transport::kUdp, 2}});
  handset.Request(kPcscf);
  const Sip invite = ecscf.Expect("INVITE");
  EXPECT_EQ(invite["Route"], "<sip:ecscf.op.example;lr>");
  EXPECT_TRUE(invite.flow.reliable());
  ecscf.Reply(invite, 503);
  second_core.Expect("INVITE");
}

TEST_F(NextHops, CallsAreSpreadByWeight) {
  Answer("ecscf.op.example", {{ecscf.address, Transport::kUdp, 1, 3},
                              {second_core.address, Transport::kUdp, 1, 1},
                              {core.address, Transport::kUdp, 2, 100}});
  for (int i = 0; i < 400; ++i) core.Request(kPcscf);
  EXPECT_NEAR(ecscf.inbox.size(), 300, 40);
  EXPECT_EQ(ecscf.inbox.size() + second_core.inbox.size(), 400);
}

TEST_F(NextHops, ACallWaitsBrieflyForTheFirstAnswer) {
  handset.Request(kPcscf);
  Advance(300ms);
  Answer("ecscf.op.example", {{ecscf.address}});
  Advance(20ms);
  ecscf.Expect("INVITE");

  SetUp();
  const Sip cancelled = handset.Request(kPcscf);
  handset.Cancel(kPcscf, cancelled);
  handset.Request(kPcscf);
  Advance(1100ms);
  handset.Expect(487);
  handset.Expect(380);
}

TEST_F(NextHops, TheLastGoodAnswerOutlivesAnOutageAndANewOneReplacesIt) {
  Answer("ecscf.op.example", {{ecscf.address}});
  Advance(31s);
  for (int failures = 0; failures < 1000; ++failures) {
    Answer("ecscf.op.example", {});
    Advance(4s);
  }
  handset.Request(kPcscf);
  ecscf.Expect("INVITE");
  Answer("ecscf.op.example", {{second_core.address}});
  handset.Request(kPcscf);
  second_core.Expect("INVITE");
}

TEST_F(NextHops, NamesInServiceRouteAndRecordRouteAreLookedUp) {
  Register(handset, {.response = {"Service-Route: <sip:orig@scscf.op.example:6060;lr>"}});
  EXPECT_EQ(queries.back().port, 6060);
  Answer("scscf.op.example", {{second_core.address}});
  handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  const Sip invite = second_core.Expect("INVITE");
  second_core.Reply(invite, 200,
                    {"Record-Route: <sip:as.op.example;lr>, " + invite["Record-Route"]});
  const Sip answer = handset.Expect(200);
  handset.InDialog(answer, "ACK", 1);
  second_core.Expect("ACK");
  Answer("as.op.example", {{core.address}});
  handset.InDialog(answer, "BYE", 2);
  core.Expect("BYE");
}

TEST_F(NextHops, ADeadEcscfGoesLastNeverOutAndComesBack) {
  Start({.pcscf = "ecscf = ['sip:192.0.2.40', 'sip:192.0.2.31']", .probes = ""});
  Live(30s, {&second_core, &fallback, &north, &south});
  EXPECT_EQ(Count(Counter::kNextHopDown), 1);
  handset.Request(kPcscf);
  second_core.Reply(second_core.Expect("INVITE"), 480);
  ecscf.Reply(ecscf.Expect("INVITE"), 603);
  Live(1min, {&second_core});
  Live(11s, {&second_core, &ecscf});
  handset.Request(kPcscf);
  ecscf.Expect("INVITE");
}

TEST_F(NextHops, APsapThatIgnoresProbesKeepsItsCallsUntilItFailsOne) {
  Start({.probes = ""});
  Live(1min, {&fallback, &south});
  Live(30s, {&fallback});
  const auto first_tried = [this](const std::string& cell) {
    DrainAll();
    core.Request(kEcscf, {.headers = {cell}});
    if (fallback.inbox.empty()) return std::string("its own");
    fallback.Reply(fallback.Expect("INVITE"), 200);
    return std::string("the default");
  };
  EXPECT_EQ(first_tried(kSouthCell), "the default");
  EXPECT_EQ(first_tried(kNorthCell), "its own");
  Live(7s, {&fallback});
  EXPECT_EQ(first_tried(kNorthCell), "the default");
  Live(40s, {&fallback});
  EXPECT_EQ(first_tried(kNorthCell), "its own");
}

TEST_F(NextHops, TheDefaultGetsAllOfTimerBByItsLastLiveWay) {
  Start({.ecscf = "bgcf = ['sip:192.0.2.31', 'sip:192.0.2.40']",
         .routing = "",
         .probes = "",
         .default_psap = "tel:+15555550199"});
  Live(30s, {&second_core, &ecscf});
  Live(30s, {&second_core});
  core.Request(kEcscf);
  const Sip invite = second_core.Expect("INVITE");
  second_core.Reply(invite, 100);
  Advance(6s);
  EXPECT_THAT(second_core.Drain(), Not(testing::Contains("CANCEL")));
  second_core.Reply(invite, 200);
  core.Expect(200);
}

TEST_F(NextHops, NamesThatOrdinaryCallsBringCannotPushOutAConfiguredOne) {
  Answer("ecscf.op.example", {{ecscf.address}});
  for (int i = 0; i < 2100; ++i) {
    Register(handset,
             {.response = {"Service-Route: <sip:s" + std::to_string(i) + ".op.example;lr>"}});
    handset.Request(kPcscf, {.uri = "tel:5", .method = "MESSAGE"});
    Advance(1100ms);
    DrainAll();
  }
  EXPECT_GT(queries.size(), 2100);
  handset.Request(kPcscf);
  ecscf.Expect("INVITE");
}

}  // namespace
}  // namespace bluelight
