// Runs the simulation for a range of seeds. docs/reliability.md describes it.

#include <absl/flags/flag.h>
#include <absl/flags/parse.h>
#include <absl/strings/str_format.h>

#include <iostream>

#include "tests/simulation/judge.h"

// NOLINTBEGIN: the library's macros.
ABSL_FLAG(uint64_t, first, 0, "The first seed");
ABSL_FLAG(uint64_t, seeds, 100, "How many seeds to run");
ABSL_FLAG(uint64_t, calls, 60, "Emergency calls for each seed, up to 60,000");
ABSL_FLAG(uint64_t, examples, 3, "How many violations of each kind to print");
ABSL_FLAG(int64_t, trace, -1, "Print the messages of the handset of this number");
ABSL_FLAG(bool, whole, false, "Print them whole");
ABSL_FLAG(std::string, sabotage, "",
          "Lose every message that begins so, to show that the judge notices");
// NOLINTEND

namespace bluelight {
namespace {

void Tap(World& world) {
  const std::string traced = absl::StrCat("Call-ID: ", absl::GetFlag(FLAGS_trace), "@");
  const std::string sabotage = absl::GetFlag(FLAGS_sabotage);
  if (absl::GetFlag(FLAGS_trace) < 0 && sabotage.empty()) return;
  const auto seconds = [&world] { return std::chrono::duration<double>(world.now()).count(); };
  if (absl::GetFlag(FLAGS_trace) >= 0) {
    world.remark = [seconds](const Endpoint& address, std::string_view what) {
      std::cout << absl::StrFormat("%9.3f %18s %s\n", seconds(), address.ToString(),
                                   std::string(what));
    };
  }
  world.tap = [seconds, traced, sabotage](const Packet& packet) {
    const std::string& bytes = packet.bytes;
    if (Has(bytes, traced)) {
      std::cout << absl::StrFormat(
          "%9.3f %18s > %-18s %s %-6s %.24s (%s) %s\n", seconds(), packet.from.ToString(),
          packet.to.ToString(), std::string(TransportName(packet.transport)),
          Between(bytes, traced, "\r"), bytes.substr(0, bytes.find('\r')), ValueIn(bytes, "CSeq"),
          Between(ValueIn(bytes, "To"), ";tag=", ";"));
      if (absl::GetFlag(FLAGS_whole)) std::cout << bytes;
    }
    return sabotage.empty() || !bytes.starts_with(sabotage);
  };
}

int Simulate() {
  Judgement judgement;
  uint64_t fingerprint = 0;
  uint64_t violations = 0;
  for (uint64_t turn = 0; turn < absl::GetFlag(FLAGS_seeds); ++turn) {
    const uint64_t seed = absl::GetFlag(FLAGS_first) + turn;
    Scenario scenario(seed, absl::GetFlag(FLAGS_calls));
    Tap(scenario.world);
    scenario.Run();
    Judge(scenario, judgement);
    fingerprint += scenario.world.fingerprint;
    for (const Violation& violation : std::exchange(judgement.violations, {})) {
      ++violations;
      if (++judgement.totals["VIOLATED: " + violation.what] <= absl::GetFlag(FLAGS_examples))
        std::cout << "seed " << seed << ": " << violation.where << ": " << violation.what << "\n";
    }
  }
  for (const auto& [name, total] : judgement.totals) std::cout << name << ": " << total << "\n";
  std::cout << "fingerprint: " << fingerprint << "\nviolations: " << violations << "\n";
  return violations == 0 ? 0 : 1;
}

}  // namespace
}  // namespace bluelight

int main(int argc, char** argv) {
  try {
    absl::ParseCommandLine(argc, argv);
    return bluelight::Simulate();
  } catch (const std::exception& fault) {
    std::cout << fault.what() << "\n";
    return 1;
  }
}
