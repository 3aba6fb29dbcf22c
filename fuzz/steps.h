// An input of several steps. Each begins with a line that begins with "@@ ", and has the bytes up
// to the next. It is text, so that people can read a finding and tests can write seeds.
//
//   @@ file node.toml
//   network = "op.example"
//   @@ start
//   @@ receive 198.51.100.10:5060 0 0
//   INVITE urn:service:sos SIP/2.0

#ifndef BLUELIGHT_FUZZ_STEPS_H_
#define BLUELIGHT_FUZZ_STEPS_H_

#include <algorithm>
#include <charconv>
#include <string_view>
#include <vector>

#include "rules/base/lines.h"

namespace bluelight {

inline constexpr std::string_view kStepMark = "\n@@ ";

class ScriptStep {
 public:
  explicit ScriptStep(std::string_view text)
      : words_(TakeLine(text)), verb_(Word()), bytes_(text) {}

  [[nodiscard]] std::string_view verb() const { return verb_; }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  // These two take the next word of its line.
  std::string_view Word() {
    const std::string_view word = words_.substr(0, words_.find(' '));
    words_.remove_prefix(std::min(word.size() + 1, words_.size()));
    return word;
  }
  uint64_t Number() {
    const std::string_view word = Word();
    uint64_t number = 0;
    std::from_chars(word.begin(), word.end(), number);
    return number;
  }

 private:
  std::string_view words_;
  std::string_view verb_;
  std::string_view bytes_;
};

[[nodiscard]] inline std::vector<ScriptStep> StepsOf(std::string_view script) {
  constexpr size_t kMaxSteps = 300;
  std::vector<ScriptStep> steps;
  for (size_t at = script.find(kStepMark);
       at != std::string_view::npos && steps.size() < kMaxSteps;) {
    const size_t begin = at + kStepMark.size();
    at = script.find(kStepMark, begin);
    steps.emplace_back(script.substr(begin, at - begin));
  }
  return steps;
}

}  // namespace bluelight

#endif  // BLUELIGHT_FUZZ_STEPS_H_
