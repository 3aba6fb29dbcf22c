// What happens when the tables are full.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class FullTables : public Lab {
 public:
  void SetUp() override { Start({.limits = "transactions = 16\ncalls = 16"}); }
};

TEST_F(FullTables, RefusalsTakeNoRoomFromAnEmergencyCall) {
  const Sip sent = handset.Request(kPcscf);
  const Sip invite = fallback.Expect("INVITE");
  for (int i = 0; i < 1000; ++i) handset.Request(kPcscf, {.uri = "tel:5"});
  EXPECT_EQ(Count(Counter::kRefusedNotEmergency), 1000);
  fallback.Reply(invite, 180);
  handset.Cancel(kPcscf, sent);
  fallback.Expect("CANCEL");
  EXPECT_EQ(Count(Counter::kEvictedTransaction), 0);
}

TEST_F(FullTables, MoreEmergencyCallsThanFitAreAllCarriedToTheirEnd) {
  constexpr int kCalls = 100;
  for (int i = 0; i < kCalls; ++i) handset.Request(kPcscf, {.body = std::string(60000, 'x')});
  for (int i = 0; i < kCalls; ++i) fallback.Reply(fallback.Expect("INVITE"), 200);
  for (int i = 0; i < kCalls; ++i) handset.InDialog(handset.Expect(200), "BYE", 2);
  for (int i = 0; i < kCalls; ++i) fallback.Reply(fallback.Expect("BYE"), 200);
  for (int i = 0; i < kCalls; ++i) EXPECT_EQ(handset.Expect(200)["CSeq"], "2 BYE");
  EXPECT_GT(Count(Counter::kEvictedTransaction), 0);
  EXPECT_GT(Count(Counter::kEvictedCall), 0);
  Advance(13h);
  EXPECT_EQ(engine().records_in_use(), 0);
}

TEST_F(FullTables, FinishedEmergencyCallsLeaveRoomForOrdinaryWork) {
  Start({.pcscf = "ecscf = 'sip:192.0.2.1:5070'\nicscf = 'sip:192.0.2.30'",
         .limits = "transactions = 256\nemergency_rate_per_source = 9999"});
  for (int i = 0; i < 300; ++i) {
    handset.Request(kPcscf, {.method = "MESSAGE"});
    fallback.Reply(fallback.Expect("MESSAGE"), 200);
  }
  handset.Request(kPcscf, {"sip:op.example", "REGISTER"});
  EXPECT_THAT(core.Drain(), ElementsAre("REGISTER"));
}

// RFC 3261 16.7 step 4. Each count of large calls leaves the store short at another moment.
TEST_F(FullTables, AResponseThatIsNotPassedOnEvictsNoCall) {
  const std::string long_from = "From: \"" + std::string(60000, 'x') + "\" <sip:a@b>;tag=9";
  for (int large_calls = 1; large_calls < 16; ++large_calls) {
    Start({.limits = "transactions = 2560\ncalls = 16"});
    DrainAll();
    core.Request(kEcscf, {.headers = {kNorthCell}});
    const Sip invite = north.Expect("INVITE");
    for (int i = 0; i < large_calls; ++i)
      core.Request(kEcscf, {.headers = {kSouthCell, long_from}});
    const uint64_t evicted = Count(Counter::kEvictedCall);
    north.Reply(invite, 503);
    EXPECT_EQ(Count(Counter::kEvictedCall), evicted) << large_calls;
  }
  EXPECT_GT(Count(Counter::kEvictedCall), 0);
}

// RFC 6026 7.1.
TEST_F(FullTables, AnAnswerThatWasLostStillReachesItsCallerAndMakesNoSecondCall) {
  Peer& moved = NewPeer("198.51.100.10:40002");
  handset.sent_by = moved.sent_by = "192.168.1.2:5060";
  const Sip sent = handset.Request(kPcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 200);
  for (int i = 0; i < 40; ++i) handset.Request(kPcscf, {.method = "MESSAGE"});
  DrainAll();
  moved.Send(kPcscf, sent.raw);
  fallback.Reply(invite, 200);
  EXPECT_THAT(fallback.Drain() + moved.Drain(), ElementsAre("200"));
}

}  // namespace
}  // namespace bluelight
