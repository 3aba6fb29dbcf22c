// What registrations and calls cost in memory, and what a message costs with few and with many.
//
// A node is sized for so many of them, and then filled to that number through real messages. The
// memory is the growth of the process's resident size, over that of a node sized for none.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <fstream>
#include <map>

#include "bench/guard.h"
#include "bench/subscribers.h"

namespace bluelight {
namespace {

double ResidentBytes() {
  static_cast<void>(malloc_trim(0));
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * getpagesize();
}

// The node, and what it has added to the process.
std::pair<std::unique_ptr<Population>, double> Build(size_t registrations, size_t calls) {
  const double before = ResidentBytes();
  auto node = std::make_unique<Population>(registrations, calls);
  node->Fill();
  return {std::move(node), ResidentBytes() - before};
}

void Memory(benchmark::State& state, bool of_calls) {
  Guard(state, [&] {
    constexpr size_t kFew = 64;
    const auto count = static_cast<size_t>(state.range(0));
    for ([[maybe_unused]] const auto once : state) {
      const double base = Build(kFew, kFew).second;
      const double filled = of_calls ? Build(kFew, count).second : Build(count, kFew).second;
      state.counters["bytes_each"] = (filled - base) / static_cast<double>(count - kFew);
    }
  });
}
BENCHMARK_CAPTURE(Memory, registration, false)
    ->Name("registration_memory")
    ->Arg(100'000)
    ->Arg(1'000'000)
    ->Iterations(1);
BENCHMARK_CAPTURE(Memory, call, true)
    ->Name("call_memory")
    ->Arg(100'000)
    ->Arg(1'000'000)
    ->Iterations(1);

// Refreshes and MESSAGEs from handsets picked at random, each with its 200. Only the engine is
// timed.
void Messages(benchmark::State& state) {
  Guard(state, [&] {
    static std::map<int64_t, std::unique_ptr<Population>> nodes;
    std::unique_ptr<Population>& node = nodes[state.range(0)];
    if (!node) node = Build(state.range(0), 64).first;
    while (state.KeepRunningBatch(Population::kBatch)) {
      state.PauseTiming();
      node->PrepareTraffic();
      state.ResumeTiming();
      node->Deliver();
    }
    state.SetItemsProcessed(state.iterations());
  });
}
BENCHMARK(Messages)->Name("registered_message")->Arg(100'000)->Arg(1'000'000);

}  // namespace
}  // namespace bluelight

BENCHMARK_MAIN();
