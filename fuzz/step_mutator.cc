// Mutates a script step by step, for the targets that run an engine. Byte by byte, most mutations
// would hit the configuration, which has a target of its own, and the engine would never start.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "fuzz/steps.h"

// NOLINTBEGIN(readability-identifier-naming): libFuzzer's names.
// Weak, as other fuzzing engines lack it, and do not call the function below.
extern "C" [[gnu::weak]] size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                          unsigned seed);
// NOLINTEND(readability-identifier-naming)

namespace bluelight {
namespace {

// Each with its mark in front.
std::vector<std::string> CutIntoSteps(std::string_view script) {
  std::vector<std::string> steps;
  for (size_t at = script.find(kStepMark); at != std::string_view::npos;) {
    const size_t next = script.find(kStepMark, at + 1);
    steps.emplace_back(script.substr(at, next - at));
    at = next;
  }
  return steps;
}

void MutateBytes(std::string& step) {
  constexpr size_t kGrowth = 512;
  const size_t size = step.size() - kStepMark.size();
  step.resize(step.size() + kGrowth);
  auto* bytes = reinterpret_cast<uint8_t*>(&step[kStepMark.size()]);
  step.resize(kStepMark.size() + LLVMFuzzerMutate(bytes, size, size + kGrowth));
}

// Empty if the script is to be mutated as plain bytes.
std::string MutateSteps(std::string_view script, std::minstd_rand& random) {
  std::vector<std::string> steps = CutIntoSteps(script);
  const auto start = std::ranges::find_if(steps, [](std::string_view step) {
    return step.substr(kStepMark.size()).starts_with("start");
  });
  if (steps.end() - start < 2 || random() % 16 == 0) return {};
  const auto any = [&] {
    return start + 1 + static_cast<ptrdiff_t>(random() % (steps.end() - start - 1));
  };

  const auto step = any();
  switch (random() % 16) {
    case 0:
      steps.erase(step);
      break;
    case 1:
      steps.insert(any(), std::string(*step));
      break;
    case 2:
      std::iter_swap(step, any());
      break;
    case 3:
    case 4:
    case 5:
    case 6:
      // A message mostly shows its effect at once, and a short script is quick.
      MutateBytes(*step);
      steps.erase(step + 1, steps.end());
      break;
    default:
      MutateBytes(*step);
  }
  std::string mutated;
  for (const std::string& each : steps) mutated += each;
  return mutated;
}

}  // namespace
}  // namespace bluelight

size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  std::minstd_rand random(seed);
  const std::string mutated =
      bluelight::MutateSteps({reinterpret_cast<const char*>(data), size}, random);
  if (mutated.empty() || mutated.size() > max_size) return LLVMFuzzerMutate(data, size, max_size);
  std::ranges::copy(mutated, data);
  return mutated.size();
}
