// The hot path, to be run under callgrind. It prints how many messages each `Counted` function
// took.

#include <hwy/targets.h>

#include <iostream>

#include "bench/call_script.h"
#include "bench/rig_configs.h"

// These stand in for Highway's library. So the count is that of AVX2 on any machine, and the
// library's start-up code, which valgrind cannot run on some, is left out.
namespace hwy {
int64_t SupportedTargets() { return HWY_AVX2 | HWY_SCALAR; }
ChosenTarget& GetChosenTarget() {
  static ChosenTarget target;
  return target;
}
}  // namespace hwy

namespace bluelight {
namespace {

constexpr size_t kSteps = 30;

[[gnu::noinline]] void CountedCalls(RingRig& rig) { rig.Run(); }

[[gnu::noinline]] void CountedShedding(RingRig& rig) {
  while (rig.worker().TakeIn({}) != 0) {
  }
}

void Main() {
  RingRig rig(RigConfig(false, 1, "limits = { transactions = 1024, calls = 512 }"));
  rig.StopClock();
  CallScript script(rig, kEmergencyInvites, 64);
  for (; script.calls_completed() < rig.config().limits.calls; rig.Run()) script.Advance();
  for (size_t step = 0; step < kSteps; ++step) {
    script.Advance();
    CountedCalls(rig);
  }
  script.CheckOutput();

  const std::string message = LoadSample("register");
  const Counters& counters = rig.wire().counters(0);
  for (; counters[Counter::kDroppedOrdinaryLaneFull] == 0; rig.worker().TakeIn({}))
    rig.Send(HandsetAt(0), message);
  for (size_t step = 0; step < kSteps; ++step) {
    for (size_t i = 0; i < CallScript::kMessagesPerStep; ++i) rig.Send(HandsetAt(i), message);
    CountedShedding(rig);
  }
  std::cout << kSteps * CallScript::kMessagesPerStep << "\n";
}

}  // namespace
}  // namespace bluelight

int main() {
  try {
    bluelight::Main();
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
  return 0;
}
