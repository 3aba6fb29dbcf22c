// Several workers, and what comes in from the wire.

#include "tests/dataplane/worker/workers.h"

namespace bluelight {
namespace {

TEST_F(Workers, EveryMessageOfACallReachesItsOwnerWhereverItComesIn) {
  Start(5);
  for (int i = 0; i < 60; ++i) {
    Peer& caller = NewPeer("198.51.100." + std::to_string(100 + i));
    const Sip sent = caller.Request(kPcscf);
    caller.Send(kPcscf, sent.raw);
    RunUntilIdle();
    psap.Reply(psap.Expect("INVITE"), 200);
    RunUntilIdle();
    caller.InDialog(caller.Expect(200), "BYE", 2);
    RunUntilIdle();
    psap.Reply(psap.Expect("BYE"), 200);
    RunUntilIdle();
    caller.Expect(200);
    ASSERT_THAT(psap.Drain(), IsEmpty());
  }
  for (const Counters& own : counters) {
    EXPECT_GT(own[Counter::kSentRequest], 0);
    EXPECT_EQ(own[Counter::kToleratedForgottenCall], 0);
  }
}

TEST_F(Workers, NothingFromTheWireCanPassForOneOfOurRoles) {
  Start(1);
  NewPeer(kPcscf.ToString()).Request(kEcscf);
  RunUntilIdle();
  EXPECT_THAT(psap.Drain(), IsEmpty());
  EXPECT_EQ(counters[0][Counter::kDroppedBadSource], 1);
}

}  // namespace
}  // namespace bluelight
