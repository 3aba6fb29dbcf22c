// TS 24.229 5.11.3; RFC 3261 16.7.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class Failover : public RunningLab {
 public:
  void SetUp() override {
    Start();
    sent = handset.Request(kPcscf, {.headers = {kNorthCell}});
    first = north.Expect("INVITE");
    handset.Expect(100);
  }

  Sip sent;
  Sip first;
};

TEST_F(Failover, EachAttemptIsBuiltFromTheOriginal) {
  north.Reply(first, 486);
  north.Expect("ACK");
  const Sip second = fallback.Expect("INVITE");
  EXPECT_THAT(second.Uris("Route"), ElementsAre("sip:default@203.0.113.20;lr"));
  EXPECT_THAT(second.All("Via"), SizeIs(3));
  EXPECT_NE(second.All("Via")[0], first.All("Via")[0]);
  EXPECT_EQ(second["Max-Forwards"], first["Max-Forwards"]);
  fallback.Reply(second, 200);
  EXPECT_THAT(handset.Drain(), ElementsAre("200"));
}

TEST_F(Failover, TryingAloneDoesNotCountAndTheAbandonedPsapIsCancelled) {
  north.Reply(first, 100);
  Advance(3900ms);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
  Advance(200ms);
  fallback.Expect("INVITE");
  north.Reply(north.Expect("CANCEL"), 200);
  north.Reply(first, 487);
  north.Expect("ACK");
  EXPECT_THAT(handset.Drain(), IsEmpty());
}

TEST_F(Failover, ARingingPsapIsWaitedFor) {
  north.Reply(first, 180);
  Advance(2min);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

TEST_F(Failover, ASilentPsapThatRingsLateIsCancelledThen) {
  Advance(4100ms);
  north.Drain();
  fallback.Reply(fallback.Expect("INVITE"), 180);
  Advance(1min);
  north.Reply(first, 180);
  EXPECT_THAT(north.Drain(), ElementsAre("CANCEL"));
  EXPECT_THAT(handset.Drain(), ElementsAre("180"));
}

TEST_F(Failover, A6xxIsFinal) {
  north.Reply(first, 603);
  handset.Expect(603);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

TEST_F(Failover, ACancelledCallIsNotTriedElsewhere) {
  handset.Cancel(kPcscf, sent);
  Advance(5s);
  handset.Expect(487);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

TEST_F(Failover, ALateAnswerWinsIfItIsTheFirst) {
  Advance(4100ms);
  const Sip second = fallback.Expect("INVITE");
  fallback.Reply(second, 180);
  north.Reply(first, 200);
  fallback.Expect("CANCEL");
  fallback.Reply(second, 487);
  handset.InDialog(handset.Expect(200), "ACK", 1);
  north.Expect("ACK");
  EXPECT_THAT(handset.Drain(), ElementsAre("180"));
}

TEST_F(Failover, ALateAnswerIsHungUpIfTheCallerHasAnother) {
  Advance(4100ms);
  fallback.Reply(fallback.Expect("INVITE"), 200);
  north.Drain();
  for (const Duration later : {Duration(), Duration(50s)}) {
    Advance(later);
    north.Reply(first, 200);
    north.Reply(first, 200);
    const Sip bye = north.Expect("BYE");
    EXPECT_EQ(bye.uri(), north.uri);
    EXPECT_EQ(bye["To"], first["To"] + ";tag=" + north.tag);
    EXPECT_EQ(bye["CSeq"], "2 BYE");
    north.Reply(bye, 200);
    EXPECT_THAT(north.Drain(), ElementsAre("ACK", "ACK"));
  }
  EXPECT_THAT(handset.Drain(), ElementsAre("200"));
}

TEST_F(Failover, AMessageIsNotRefusedWhileTheEcscfIsStillTryingPsaps) {
  north.Reply(first, 200);
  DrainAll();
  handset.Request(kPcscf, {.method = "MESSAGE", .headers = {kNorthCell}});
  Advance(4100ms);
  fallback.Reply(fallback.Expect("MESSAGE"), 200);
  EXPECT_THAT(handset.Drain(), ElementsAre("200"));
}

}  // namespace
}  // namespace bluelight
