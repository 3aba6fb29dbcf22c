// TS 24.229 4.1: what ordinary traffic and floods cannot take from an emergency call.

#include "dataplane/queues/service_queue.h"
#include "tests/dataplane/worker/workers.h"

namespace bluelight {
namespace {

class Overload : public Workers {
 public:
  void SetUp() override { Start(1); }
  [[nodiscard]] uint64_t Count(Counter counter) const { return counters[0][counter]; }
  Peer& Caller(uint64_t number) { return NewPeer("198.51.101." + std::to_string(1 + number)); }
  // Takes everything in and serves nothing ordinary, as when the port is faster than the worker.
  void TakeAllIn() {
    while (workers[0].TakeIn(now) != 0) {
    }
  }
  void FillLaneWith(Peer& sender, Draft draft, Counter loss = Counter::kDroppedOrdinaryLaneFull) {
    draft.body = std::string(3000, 'x');
    const uint64_t before = Count(loss);
    for (int sent = 0; sent < 10000 && Count(loss) == before; ++sent, TakeAllIn())
      sender.Request(kPcscf, draft);
    ASSERT_GT(Count(loss), before);
  }

  const Draft ordinary = {.uri = "tel:5"};
  const Draft registration = {.uri = "sip:op.example", .method = "REGISTER"};
};

TEST_F(Overload, AnEmergencyCallOvertakesOrdinaryWorkAcrossBothRoles) {
  for (int i = 0; i < 200; ++i) handset.Request(kPcscf, {.uri = "tel:5"});
  handset.Request(kPcscf);
  workers[0].Poll(now);
  ASSERT_GE(ports[0].sent.size(), 3);
  EXPECT_EQ(ports[0].sent[0].kind(), "100");
  EXPECT_EQ(ports[0].sent[1].kind(), "INVITE");
  EXPECT_EQ(ports[0].sent[2].kind(), "380");
  RunUntilIdle();
  EXPECT_THAT(handset.Drain(), SizeIs(201));
}

TEST_F(Overload, OnlyOrdinaryMessagesAreLostAndEachIsCounted) {
  constexpr uint64_t kOffered = 5000;
  const std::string body(3000, 'x');
  for (uint64_t i = 0; i < kOffered; ++i) {
    handset.Request(kPcscf, {.uri = "tel:5", .body = body});
    if (i % 50 == 0) handset.Request(kPcscf);
  }
  RunUntilIdle();
  EXPECT_THAT(psap.Drain(), SizeIs(kOffered / 50));
  EXPECT_GT(Count(Counter::kDroppedOrdinaryLaneFull), 0);
  EXPECT_EQ(Count(Counter::kDroppedOrdinaryLaneFull) + Count(Counter::kRefusedOverload) +
                Count(Counter::kRefusedNotEmergency),
            kOffered);
}

TEST_F(Overload, WithEveryOtherLaneFullEachMessageOfAnEmergencyPassesInOneRound) {
  Peer& crowd = Caller(0);
  Peer& flooder = Caller(1);
  FillLaneWith(flooder, {}, Counter::kDroppedExcessLaneFull);
  RunUntilIdle();  // What it sent within its rate is as urgent as any.
  psap.Drain();
  const auto in_one_round = [&](const auto& send) {
    FillLaneWith(crowd, ordinary);
    FillLaneWith(crowd, {.uri = "tel:5", .method = "CANCEL"});
    FillLaneWith(flooder, {}, Counter::kDroppedExcessLaneFull);
    ports[0].sent.clear();
    send();
    workers[0].Poll(now);
    for (const Sip& sent : ports[0].sent) {
      for (Peer* peer : {&handset, &psap, &core}) {
        if (sent.flow.remote == peer->address && sent["From"].ends_with(handset.tag))
          peer->inbox.push_back(sent);
      }
    }
  };
  in_one_round([&] { handset.Request(kPcscf); });
  in_one_round([&] { psap.Reply(psap.Expect("INVITE"), 200); });
  const Sip response = handset.Expect(200);
  in_one_round([&] { handset.InDialog(response, "ACK", 1); });
  psap.Expect("ACK");
  in_one_round([&] { handset.InDialog(response, "BYE", 2); });
  psap.Expect("BYE");

  Sip second;
  in_one_round([&] { second = handset.Request(kPcscf); });
  in_one_round([&] { psap.Reply(psap.Expect("INVITE"), 180); });
  in_one_round([&] { handset.Cancel(kPcscf, second); });
  psap.Expect("CANCEL");
  in_one_round([&] {
    handset.Request(kPcscf, {"sip:op.example", "REGISTER", {"Contact: <sip:198.51.100.10;SOS>"}});
  });
  core.Expect("REGISTER");
  in_one_round([&] { core.Request(kEcscf, {.headers = {"From: <sip:a@b>;tag=" + handset.tag}}); });
  psap.Expect("INVITE");
}

TEST_F(Overload, WorkInProgressGoesBeforeNewWork) {
  handset.Request(kPcscf, registration);
  RunUntilIdle();
  FillLaneWith(Caller(0), ordinary);
  core.Reply(core.Expect("REGISTER"), 401);
  workers[0].Poll(now);
  EXPECT_THAT(ports[0].sent, testing::Contains(testing::Property(&Sip::kind, "401")));
  EXPECT_THAT(ports[0].sent, SizeIs(ports[0].batch()));
}

// RFC 3261 21.5.4: with Retry-After, the sender would keep its emergency calls away too.
TEST_F(Overload, OneShedRequestAMillisecondGets503) {
  FillLaneWith(handset, ordinary);
  for (int tick = 0; tick < 50; ++tick) {
    now += 100 * std::chrono::microseconds(1);
    FillLaneWith(handset, ordinary);
  }
  RunUntilIdle();
  EXPECT_EQ(Count(Counter::kRefusedOverload), 6);
  EXPECT_EQ(handset.Expect(503)["Retry-After"], "");
}

TEST_F(Overload, ASourceThatFloodsTheEmergencyClassTakesNothingFromOthers) {
  const Sip first = handset.Request(kPcscf);
  RunUntilIdle();
  psap.Reply(psap.Expect("INVITE"), 180);
  Peer& flooder = Caller(200);
  constexpr uint64_t kCallers = 100;
  for (uint64_t i = 0; i < 200 * kCallers; ++i) {
    flooder.Request(kPcscf);
    if (i % 200 == 0) Caller(i / 200).Request(kPcscf, {.uri = "urn:service:sos.fire"});
  }
  RunUntilIdle();
  EXPECT_EQ(std::ranges::count(psap.inbox, "urn:service:sos.fire", &Sip::uri), kCallers);
  EXPECT_GT(Count(Counter::kRefusedFlood), 0);
  EXPECT_EQ(Count(Counter::kDroppedEmergencyLaneFull) + Count(Counter::kEvictedTransaction), 0);
  flooder.Expect(380);
  handset.Cancel(kPcscf, first);
  RunUntilIdle();
  psap.Expect("CANCEL");
}

// Many callers can be behind one address.
TEST_F(Overload, ASourceBeyondItsRateIsStillServedAndTheCoreHasNoRate) {
  for (int i = 0; i < 400; ++i) handset.Request(kPcscf);
  TakeAllIn();
  EXPECT_EQ(Count(Counter::kSentRequest), 1);
  RunUntilIdle();
  EXPECT_THAT(psap.Drain(), SizeIs(400));
  for (int i = 0; i < 400; ++i) core.Request(kEcscf);
  TakeAllIn();
  EXPECT_EQ(inboxes[0].NextFilled(Lane::kExcess), nullptr);
}

TEST_F(Overload, ASourceBeyondItsRateKeepsItsOrderAndRegainsPriority) {
  for (int i = 0; i < 400; ++i, now += 1ms) {
    handset.Request(kPcscf, {.method = "MESSAGE", .body = std::to_string(1000 + i)});
    TakeAllIn();
  }
  RunUntilIdle();
  ASSERT_THAT(psap.inbox, SizeIs(400));
  EXPECT_TRUE(std::ranges::is_sorted(psap.inbox, {}, &Sip::body));
  now += 1100ms;
  handset.Request(kPcscf);
  TakeAllIn();
  EXPECT_EQ(inboxes[0].NextFilled(Lane::kExcess), nullptr);
}

TEST_F(Overload, AWaveOfOrdinaryTimersIsTakenAFewAtATimeAndLast) {
  constexpr size_t kWave = 1500;
  for (size_t i = 0; i < kWave; ++i) handset.Request(kPcscf, registration);
  RunUntilIdle();
  now += 20ms;
  core.Request(kEcscf);
  RunUntilIdle();
  now += 600ms;
  handset.Request(kPcscf, {.method = "MESSAGE"});
  workers[0].Poll(now);
  ASSERT_THAT(ports[0].sent, SizeIs(2 + (2 * ports[0].batch())));
  EXPECT_EQ(ports[0].sent[0].kind() + " " + ports[0].sent[1].kind(), "MESSAGE INVITE");
  for (size_t round = 0; round < kWave; ++round) workers[0].Poll(now);
  EXPECT_THAT(ports[0].sent, SizeIs(2 + kWave));
}

}  // namespace
}  // namespace bluelight
