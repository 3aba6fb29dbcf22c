// A connection that ends while a request waits on it: RFC 3261 17.1.4 and 18.4.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class FailingStreams : public Lab {
 public:
  void SetUp() override {
    Start(
        {.routing = R"(psap = [{ uri = "sip:203.0.113.21;transport=tcp", cells = ["001-01-0A1B"] },
                                 { uri = "sip:203.0.113.22", cells = ["001-01-0C2D"] }])"});
  }
  Sip CallNorth(const std::string& method = "INVITE") {
    sent = core.Request(kEcscf, {.method = method, .headers = {kNorthCell}});
    return north.Expect(method);
  }
  void End(const Sip& request) { EndStream(request.flow, Priority::kEmergency); }

  Sip sent;
};

TEST_F(FailingStreams, ARequestIsSentAgainOnceWhateverItHasHadAndThenFailsOver) {
  for (const char* method : {"INVITE", "MESSAGE"}) {
    for (const int status : {0, 100, 180}) {
      DrainAll();
      const Sip request = CallNorth(method);
      if (status != 0) north.Reply(request, status);
      End(request);
      EXPECT_EQ(north.Expect(method).raw, request.raw);
      EXPECT_THAT(fallback.inbox, IsEmpty());
      End(request);
      EXPECT_THAT(north.Drain(), IsEmpty());
      fallback.Reply(fallback.Expect(method), 200);
      core.Expect(200);
    }
  }
}

TEST_F(FailingStreams, ALargeRequestEndsUpOnUdpAndIsRepeatedThere) {
  core.Request(kEcscf, {.headers = {kSouthCell}, .body = std::string(1300, 'x')});
  const Sip invite = south.Expect("INVITE");
  south.Reply(invite, 100);
  End(invite);
  Bounce(south.Expect("INVITE"));
  Advance(600ms);
  ASSERT_THAT(south.inbox, SizeIs(2));
  EXPECT_THAT(south.inbox[1]["Via"], StartsWith("SIP/2.0/UDP"));
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

// RFC 3261 17.2.1.
TEST_F(FailingStreams, APsapThatClosesIdleConnectionsKeepsItsQueuedCall) {
  const Sip invite = CallNorth();
  north.Reply(invite, 182);
  for (int minute = 0; minute < 5; ++minute) {
    Advance(1min);
    End(invite);
    north.Reply(north.Expect("INVITE"), 100);
  }
  Advance(1min);
  EXPECT_THAT(fallback.Drain() + north.Drain(), IsEmpty());
}

TEST_F(FailingStreams, APsapThatRangAndHasDiedIsLeftAtOnceAndCancelledIfItHadNot) {
  const Sip invite = CallNorth();
  north.Reply(invite, 180);
  End(invite);
  Bounce(north.Expect("INVITE"));
  fallback.Expect("INVITE");
  north.Reply(invite, 180);
  north.Expect("CANCEL");
}

TEST_F(FailingStreams, ACancelledCallDoesNotRingAnew) {
  const Sip invite = CallNorth();
  north.Reply(invite, 180);
  core.Cancel(kEcscf, sent);
  DrainAll();
  End(invite);
  EXPECT_THAT(north.Drain() + fallback.Drain() + core.Drain(), ElementsAre("CANCEL", "487"));
}

TEST_F(FailingStreams, ARequestInsideACallIsSentAgainToo) {
  handset.InDialog(Establish().answer, "BYE", 2);
  End(north.Expect("BYE"));
  north.Reply(north.Expect("BYE"), 200);
  handset.Expect(200);
}

TEST_F(FailingStreams, OtherConnectionsAndLaterRequestsAreLeftAlone) {
  const Time before = now();
  Advance(1ms);
  const Sip invite = CallNorth();
  Flow elsewhere = invite.flow;
  ++elsewhere.remote.port;
  EndStream(elsewhere);
  EndStream(invite.flow, Priority::kOrdinary);
  engine().OnStreamEnded({invite.flow, Priority::kEmergency, before}, now());
  Advance(10ms);
  EXPECT_THAT(north.Drain(), IsEmpty());
}

// RFC 3261 17.2.1 and 17.2.2.
TEST_F(FailingStreams, ResponsesFollowARequestThatIsRepeatedOnANewConnection) {
  Peer& before = NewPeer("192.0.2.30:40001");
  Peer& after = NewPeer("192.0.2.30:40002");
  before.transport = after.transport = Transport::kTcp;
  const Sip call = before.Request(kEcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 180);
  after.Send(kEcscf, call.raw);
  fallback.Reply(invite, 200);
  EXPECT_THAT(after.Drain(), ElementsAre("180", "200"));

  const Sip text = before.Request(kEcscf, {.method = "MESSAGE"});
  fallback.Reply(fallback.Expect("MESSAGE"), 200);
  Advance(5s);
  after.Send(kEcscf, text.raw);
  EXPECT_THAT(after.Drain() + fallback.Drain(), ElementsAre("200"));
}

// RFC 3261 18.2.2.
TEST_F(FailingStreams, APsapThatClosesAfterEachResponseKeepsItsCall) {
  const Sip invite = CallNorth();
  north.Reply(invite, 180);
  End(invite);
  for (int round = 0; round < 3; ++round) {
    north.Reply(north.Expect("INVITE"), 180);
    End(invite);
    Advance(3s);
    EXPECT_THAT(north.Drain() + fallback.Drain(), IsEmpty());
    Advance(1100ms);
  }
  core.Drain();
  north.Reply(invite, 200);
  core.Expect(200);
}

}  // namespace
}  // namespace bluelight
