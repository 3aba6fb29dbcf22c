// Turns the failure of a benchmark's work into the benchmark's own.

#ifndef BLUELIGHT_BENCH_GUARD_H_
#define BLUELIGHT_BENCH_GUARD_H_

#include <benchmark/benchmark.h>

#include <exception>

namespace bluelight {

template <typename Work>
void Guard(benchmark::State& state, Work work) {
  try {
    work();
  } catch (const std::exception& error) {
    state.SkipWithError(error.what());
  }
}

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_GUARD_H_
