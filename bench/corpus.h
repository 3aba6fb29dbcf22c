// The benchmarks' input: the messages in bench/messages, varied so that a branch predictor cannot
// learn them.

#ifndef BLUELIGHT_BENCH_CORPUS_H_
#define BLUELIGHT_BENCH_CORPUS_H_

#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bluelight {

inline constexpr size_t kCorpusSize = 8192;

// The file of that name, without ".sip".
[[nodiscard]] std::string LoadSample(std::string_view name);

class Variator {
 public:
  // Draws new identifiers of new lengths: Call-ID, tags, branches, users, numbers and cell.
  void NewCall();
  // The sample with the current call's identifiers, and its headers in a new order. Lines of one
  // name keep their order, as RFC 3261 7.3.1 demands.
  [[nodiscard]] std::string Vary(const std::string& sample);
  [[nodiscard]] size_t Below(size_t limit) { return random_() % limit; }

 private:
  [[nodiscard]] std::string Draw(std::string_view alphabet, size_t shortest, size_t longest);

  std::mt19937_64 random_{112};  // NOLINT(cert-*): every run must see the same messages.
  std::vector<std::pair<std::string, std::string>> replacements_;
};

// `kCorpusSize` messages, each of its own call, with all samples equally often, in random order.
[[nodiscard]] const std::vector<std::string>& MixedCorpus();

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_CORPUS_H_
