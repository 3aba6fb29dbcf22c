// Frame in to frame out on a DPDK ring port, on one core: whole calls through the P-CSCF.
//
// The peers are played between the timed spans. They answer what the node really sent, and check
// every frame of it. Only the worker's rounds are timed, and items are the messages it received.

#include <benchmark/benchmark.h>

#include "bench/call_script.h"

namespace bluelight {
namespace {

constexpr const char* kPcscfAlone = R"(
network = "op.example"
trusted = ["192.0.2.0/24"]
pcscf = { listen = "192.0.2.1:5060", ecscf = "sip:192.0.2.2:5060;transport=udp" }
probes.enabled = false
dataplane.dpdk = { port = "net_ring", gateway = "192.0.2.254", subnets = ["192.0.2.0/24"] }
)";

void Pipeline(benchmark::State& state) {
  try {
    // One node for all repetitions. It runs until its tables are full and recycling, as they are
    // in a node that has been up for a while.
    static RingRig rig(kPcscfAlone);
    static CallScript script(rig);
    while (script.calls_completed() < rig.config().limits.calls) {
      script.Advance();
      rig.Run();
    }
    while (state.KeepRunningBatch(CallScript::kMessagesPerStep)) {
      state.PauseTiming();
      script.Advance();
      state.ResumeTiming();
      rig.Run();
    }
    script.CheckOutput();
    state.SetItemsProcessed(state.iterations());
  } catch (const std::exception& fault) {
    state.SkipWithError(fault.what());
  }
}
BENCHMARK(Pipeline)->Name("pipeline");

}  // namespace
}  // namespace bluelight

BENCHMARK_MAIN();
