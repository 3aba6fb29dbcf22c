#include "dataplane/worker.h"

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class QueuedPort final : public Port {
 public:
  size_t Receive(Receiver& receiver, Time /*now*/) override {
    size_t count = 0;
    for (; count < kBurst && !waiting.empty(); ++count, waiting.pop_front()) {
      receiver.Deliver(waiting.front().raw, waiting.front().flow);
    }
    return count;
  }
  char* Reserve(const Flow& flow, size_t size, Priority priority) override {
    return sent.emplace_back(std::string(size, '\0'), flow, priority).raw.data();
  }
  void Commit() override {}
  void Flush() override {}
  void Wait(int /*doorbell*/, Duration /*longest*/) override {}

  std::deque<Sip> waiting;
  std::deque<Sip> sent;
};

class Workers : public testing::Test {
 public:
  void Start(size_t count) {
    config = ConfigOf({.tables = "[dataplane]\nworkers = " + std::to_string(count),
                       .limits = "transactions = 2048\ncalls = 2048"});
    for (size_t i = 0; i < count; ++i) {
      inboxes.emplace_back(count);
      workers.emplace_back(config, EngineIdentity{{1}, {i, i}, static_cast<uint8_t>(i)},
                           ports.emplace_back(), inboxes, counters.emplace_back());
    }
  }
  // Each message comes in at the next worker in turn, whoever owns it.
  Peer& NewPeer(const std::string& at) {
    return peers.emplace_back(
        at, [this](const Peer& from, const Endpoint& to, const std::string& raw) {
          ports[++turn % ports.size()].waiting.push_back(
              {raw, {.remote = from.address, .listener = config->FindListener(to).value_or(0)}});
        });
  }
  void RunUntilIdle() {
    for (bool busy = true; std::exchange(busy, false);) {
      for (Worker& worker : workers) busy |= worker.Poll(Time());
    }
    for (QueuedPort& port : ports) {
      for (const Sip& message : std::exchange(port.sent, {})) {
        std::ranges::find(peers, message.flow.remote, &Peer::address)->inbox.push_back(message);
      }
    }
  }

  std::shared_ptr<const Config> config;
  WorkerCounters counters;
  Inboxes inboxes;
  std::deque<QueuedPort> ports;
  std::deque<Worker> workers;
  std::deque<Peer> peers;
  size_t turn = 0;
  Peer& handset = NewPeer("198.51.100.10");
  Peer& psap = NewPeer("203.0.113.20");
};

TEST_F(Workers, AnEmergencyCallOvertakesOrdinaryWorkAcrossBothRoles) {
  Start(1);
  for (int i = 0; i < 200; ++i) handset.Request(kPcscf, {.uri = "tel:5"});
  handset.Request(kPcscf);
  workers[0].Poll(Time());
  ASSERT_GE(ports[0].sent.size(), 3);
  EXPECT_EQ(ports[0].sent[0].kind(), "100");
  EXPECT_EQ(ports[0].sent[1].kind(), "INVITE");
  EXPECT_EQ(ports[0].sent[2].kind(), "380");
  RunUntilIdle();
  EXPECT_THAT(handset.Drain(), SizeIs(201));
}

TEST_F(Workers, UnderOverloadOnlyOrdinaryMessagesAreLostAndEachIsCounted) {
  Start(1);
  constexpr uint64_t kOffered = 5000;
  const std::string body(3000, 'x');
  for (uint64_t i = 0; i < kOffered; ++i) {
    handset.Request(kPcscf, {.uri = "tel:5", .body = body});
    if (i % 50 == 0) handset.Request(kPcscf);
  }
  RunUntilIdle();
  EXPECT_THAT(psap.Drain(), SizeIs(kOffered / 50));
  EXPECT_GT(counters[0][Counter::kDroppedOrdinaryLaneFull], 0);
  EXPECT_EQ(
      counters[0][Counter::kDroppedOrdinaryLaneFull] + counters[0][Counter::kRefusedNotEmergency],
      kOffered);
}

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
