// Workers on ports that are plain queues, driven by hand on virtual time.

#ifndef BLUELIGHT_TESTS_DATAPLANE_WORKER_WORKERS_H_
#define BLUELIGHT_TESTS_DATAPLANE_WORKER_WORKERS_H_

#include <deque>
#include <utility>

#include "dataplane/worker/worker.h"
#include "tests/support/lab.h"

namespace bluelight {

class QueuedPort final : public Port {
 public:
  size_t Receive(Receiver& receiver, Time /*now*/) override {
    size_t count = 0;
    for (; count < kBurst && !waiting.empty(); ++count, waiting.pop_front()) {
      const Sip& next = waiting.front();
      if (!receiver.Sheds(next.raw, next.flow)) receiver.Deliver(next.raw, next.flow);
    }
    return count;
  }
  char* Reserve(const Flow& flow, size_t size, Priority priority) override {
    return sent.emplace_back(std::string(size, '\0'), flow, priority).raw.data();
  }
  void Commit() override {}
  void Flush() override {}
  void Wait(int /*wakeup*/, Duration /*longest*/) override {}

  std::deque<Sip> waiting;
  std::deque<Sip> sent;
};

class Workers : public testing::Test {
 public:
  void Start(size_t count) {
    config = ConfigOf({.pcscf = "ecscf = 'sip:192.0.2.1:5070'\nicscf = 'sip:192.0.2.30'",
                       .tables = "[dataplane]\nworkers = " + std::to_string(count),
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
      for (Worker& worker : workers) busy |= worker.Poll(now);
    }
    for (QueuedPort& port : ports) {
      for (const Sip& message : std::exchange(port.sent, {})) {
        std::ranges::find(peers, message.flow.remote, &Peer::address)->inbox.push_back(message);
      }
    }
  }

  std::shared_ptr<const NodeConfig> config;
  WorkerCounters counters;
  Inboxes inboxes;
  std::deque<QueuedPort> ports;
  std::deque<Worker> workers;
  std::deque<Peer> peers;
  size_t turn = 0;
  Time now = 1h;
  Peer& handset = NewPeer("198.51.100.10");
  Peer& core = NewPeer("192.0.2.30");
  Peer& psap = NewPeer("203.0.113.20");
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_DATAPLANE_WORKER_WORKERS_H_
