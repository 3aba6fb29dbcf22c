// What a stateless proxy does to a request: it pops a Route, adds a Via, lowers Max-Forwards, and
// writes the result into a buffer of its own. Every library's result is checked alike, outside the
// timed loop.

#ifndef BLUELIGHT_BENCH_REWRITE_H_
#define BLUELIGHT_BENCH_REWRITE_H_

#include <array>
#include <string_view>

#include "bench/over_corpus.h"

namespace bluelight {

inline constexpr std::string_view kAddedVia =
    "SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK7d2f41b65e93c7d2";

using RewriteRoom = std::array<char, 8192>;

// The requests of `MixedCorpus`.
[[nodiscard]] const std::vector<std::string>& MixedRequests();
[[nodiscard]] bool IsRewritten(std::string_view before, std::string_view after);

// `rewrite` takes a request and the room for its result, and returns the size of that, or 0.
template <typename Rewrite>
void OverRequests(benchmark::State& state, Rewrite rewrite) {
  RewriteRoom out;
  for (const std::string& request : MixedRequests()) {
    if (!IsRewritten(request, {out.data(), rewrite(request, out)})) {
      state.SkipWithError("a request was rewritten wrongly");
      return;
    }
  }
  OverCorpus(
      state,
      [&](const std::string& request) {
        const size_t size = rewrite(request, out);
        benchmark::DoNotOptimize(out);
        return size != 0;
      },
      MixedRequests());
}

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_REWRITE_H_
