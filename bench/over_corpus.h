// The one loop that times every parser, ours and the peers', so that all are treated alike.

#ifndef BLUELIGHT_BENCH_OVER_CORPUS_H_
#define BLUELIGHT_BENCH_OVER_CORPUS_H_

#include <benchmark/benchmark.h>

#include "bench/corpus.h"

namespace bluelight {

// `parse` takes a message and says whether it accepted it. One refusal voids the benchmark.
template <typename Parser>
void OverCorpus(benchmark::State& state, Parser parse,
                const std::vector<std::string>& corpus = MixedCorpus()) {
  int64_t bytes = 0;
  while (state.KeepRunningBatch(static_cast<int64_t>(corpus.size()))) {
    for (const std::string& message : corpus) {
      if (!parse(message)) {
        state.SkipWithError("a message was refused");
        return;
      }
      bytes += static_cast<int64_t>(message.size());
    }
  }
  state.SetItemsProcessed(state.iterations());
  state.SetBytesProcessed(bytes);
}

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_OVER_CORPUS_H_
