// Frame in to frame out on a DPDK ring port: whole calls through the P-CSCF, and what to compare
// them with.
//
// The peers are played between the timed spans. They answer what the node really sent, and check
// every frame of it. Only the workers' rounds are timed, and items are the messages that came in.

#include <benchmark/benchmark.h>

#include <map>
#include <thread>

#include "bench/call_script.h"
#include "bench/guard.h"
#include "bench/rig_configs.h"
#include "rules/base/bytes.h"

namespace bluelight {
namespace {

// One node for all repetitions. It runs until its tables are full and recycling, as they are in a
// node that has been up for a while.
struct Calls {
  Calls(const std::string& toml, const std::vector<std::string>& invites)
      : rig(toml), script(rig, invites) {}

  RingRig rig;
  CallScript script;
};

void Pipeline(benchmark::State& state, bool with_ecscf, size_t workers,
              const std::vector<std::string>& invites) {
  Guard(state, [&] {
    static std::map<std::string, Calls> nodes;
    const std::string toml = RigConfig(with_ecscf, workers);
    Calls& calls = nodes.try_emplace(toml + invites.front(), toml, invites).first->second;
    std::jthread second;
    if (workers > 1)
      second =
          std::jthread([&calls](const std::stop_token& stop) { calls.rig.RunSecondWorker(stop); });
    while (calls.script.calls_completed() <
           calls.rig.config().limits.calls * workers / (with_ecscf ? 2 : 1)) {
      calls.script.Advance();
      calls.rig.Run();
    }
    while (state.KeepRunningBatch(CallScript::kMessagesPerStep)) {
      state.PauseTiming();
      calls.script.Advance();
      state.ResumeTiming();
      calls.rig.Run();
    }
    calls.script.CheckOutput();
    state.SetItemsProcessed(state.iterations());
  });
}
BENCHMARK_CAPTURE(Pipeline, pcscf, false, 1, kEmergencyInvites)->Name("pipeline");
BENCHMARK_CAPTURE(Pipeline, two, false, 2, kEmergencyInvites)->Name("two_workers")->UseRealTime();
BENCHMARK_CAPTURE(Pipeline, cell, true, 1, {"invite-sos-cell"})->Name("both_roles_by_cell");
BENCHMARK_CAPTURE(Pipeline, pidf, true, 1, {"invite-sos-pidf"})->Name("both_roles_by_pidf");

// Batches of `messages` go in, and `work` is timed on each.
template <typename Work>
void OverFrames(benchmark::State& state, RingRig& rig, const std::vector<std::string>& messages,
                Work work) {
  for (size_t next = 0; state.KeepRunningBatch(CallScript::kMessagesPerStep);) {
    state.PauseTiming();
    rig.wire().Collect([](Octets /*frame*/) {});
    for (size_t i = 0; i < CallScript::kMessagesPerStep; ++i, ++next)
      rig.Send(HandsetAt(next % 50000), messages[next % messages.size()]);
    state.ResumeTiming();
    work();
  }
  state.SetItemsProcessed(state.iterations());
}

// What the port and the host stack cost with no SIP at all: each datagram is copied back to its
// sender.
class Mirror final : public Receiver {
 public:
  explicit Mirror(Port& port) : port_(port) {}

  void Deliver(std::string_view datagram, const Flow& flow) override {
    CopyBytes(datagram, port_.Reserve(flow, datagram.size(), Priority::kOrdinary));
    port_.Commit();
    ++count;
  }
  Priority Classify(std::string_view /*beginning*/, const Flow& /*flow*/) override {
    return Priority::kOrdinary;
  }

  size_t count = 0;

 private:
  Port& port_;
};

// The messages of the calls that `pipeline` carries, one of each in turn.
std::vector<std::string> MessagesOfCalls() {
  std::vector<std::string> messages;
  for (const std::string& invite : kEmergencyInvites) {
    for (const std::string& name : std::array<std::string, 6>{
             invite, "response-180", "response-200-invite", "ack", "bye", "response-200-bye"})
      messages.push_back(LoadSample(name));
  }
  return messages;
}

void Echo(benchmark::State& state) {
  Guard(state, [&] {
    static RingRig rig(RigConfig(false));
    Port& port = rig.wire().port(0);
    Mirror mirror(port);
    OverFrames(state, rig, MessagesOfCalls(), [&] {
      while (port.Receive(mirror, {}) != 0) port.Flush();
    });
    Verify(std::cmp_equal(mirror.count, state.iterations()), "a datagram was lost");
  });
}
BENCHMARK(Echo)->Name("echo");

// The floor: the same bytes from one ring of buffers to another.
void Copy(benchmark::State& state) {
  constexpr size_t kBuffer = 4096 + 192;
  constexpr size_t kHeaders = 42;
  const std::vector<std::string> messages = MessagesOfCalls();
  std::vector<char> from(CallScript::kMessagesPerStep * kBuffer);
  std::vector<char> to(from.size());
  for (size_t next = 0; state.KeepRunning(); ++next) {
    const size_t at = next % CallScript::kMessagesPerStep * kBuffer;
    benchmark::DoNotOptimize(
        std::memcpy(&to[at], &from[at], kHeaders + messages[next % messages.size()].size()));
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations());
}
BENCHMARK(Copy)->Name("memcpy");

// A REGISTER that meets a full lane. The worker only takes in, so the lane stays full.
void Shed(benchmark::State& state) {
  Guard(state, [&] {
    static RingRig rig(RigConfig(false));
    const Counters& counters = rig.wire().counters(0);
    const std::vector<std::string> messages = {LoadSample("register")};
    while (counters[Counter::kDroppedOrdinaryLaneFull] == 0) {
      rig.Send(HandsetAt(0), messages[0]);
      rig.worker().TakeIn({});
    }
    const uint64_t before = counters[Counter::kDroppedOrdinaryLaneFull];
    OverFrames(state, rig, messages, [] {
      while (rig.worker().TakeIn({}) != 0) {
      }
    });
    Verify(std::cmp_equal(counters[Counter::kDroppedOrdinaryLaneFull] - before, state.iterations()),
           "a message was not shed");
  });
}
BENCHMARK(Shed)->Name("shed");

}  // namespace
}  // namespace bluelight

BENCHMARK_MAIN();
