// The load generator. docs/load.md describes it.

#include <absl/flags/flag.h>
#include <absl/flags/parse.h>
#include <absl/flags/usage.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_format.h>

#include <cmath>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>
#include <thread>

#include "bench/load/generator.h"
#include "bench/support.h"
#include "dataplane/base/affinity.h"
#include "dataplane/drivers/dpdk/ring_wire.h"
#include "dataplane/node/node.h"

// NOLINTBEGIN: the library's macros.
ABSL_FLAG(std::string, node, "", "The P-CSCF's IPv4 address and port. Required");
ABSL_FLAG(std::string, calls_to, "", "Where emergency calls go instead, such as an E-CSCF");
ABSL_FLAG(std::string, core, "192.0.2.2",
          "Our address as the core: I-CSCF on port 6070, E-CSCF or PSAP on 6072");
ABSL_FLAG(std::string, handsets, "198.18.0.0", "The /16 that ordinary handsets send from");
ABSL_FLAG(std::string, callers, "198.19.0.0", "The /24 that emergency callers send from");
ABSL_FLAG(std::string, port, "",
          "Use this DPDK port instead of sockets: a PCI address or a virtual device");
ABSL_FLAG(std::string, ring, "",
          "Run a node of this configuration in this process, on a DPDK ring port");
ABSL_FLAG(int, cpu, -1, "The core to run on");
ABSL_FLAG(int, node_cpu, -1, "The core for the node of --ring");
ABSL_FLAG(std::vector<std::string>, rates, {"1x"},
          "A phase for each: REGISTERs a second, or a multiple of the capacity measured just "
          "before, as in 1000,2x");
ABSL_FLAG(double, seconds, 2, "The length of each phase, up to 3600");
ABSL_FLAG(double, calls, 500, "Emergency calls a second");
ABSL_FLAG(bool, tcp, false, "Emergency callers use TCP, and do not hang up");
ABSL_FLAG(std::string, flood, "",
          "The rates are those of a flood instead: fragments, garbage, tokens, connections or sos");
// NOLINTEND

namespace bluelight {
namespace {

constexpr size_t kWindow = 256;

Endpoint AddressIn(const absl::Flag<std::string>& flag, const std::string& name) {
  const std::optional<Endpoint> endpoint = Endpoint::Parse(absl::GetFlag(flag));
  if (!endpoint || !endpoint->address.is_v4())
    throw std::invalid_argument("--" + name + " needs an IPv4 address; see --help");
  return *endpoint;
}

void Pin(int cpu) {
  if (cpu >= 0) ScopedAffinity::MoveTo(cpu);
}

// One worker, as `bluelight run` has it, with a ring for its cable.
class RingNode {
 public:
  explicit RingNode(const std::shared_ptr<const NodeConfig>& config)
      : wire(*config),
        inboxes_(),
        worker_(config, NewIdentity(*config), wire.port(0), WithOneInbox(), wire.counters(0)) {}
  RingNode(const RingNode&) = delete;
  RingNode& operator=(const RingNode&) = delete;
  ~RingNode() { Stop(); }

  void Stop() {
    stop_ = true;
    inboxes_.front().wakeup().Notify();
    if (thread_.joinable()) thread_.join();
  }

  RingWire wire;

 private:
  Inboxes& WithOneInbox() {
    inboxes_.emplace_back(1);
    return inboxes_;
  }

  Inboxes inboxes_;
  Worker worker_;
  std::atomic<bool> stop_ = false;
  std::thread thread_{[this] {
    Pin(absl::GetFlag(FLAGS_node_cpu));
    worker_.Run(stop_);
  }};
};

std::string Microseconds(const std::vector<Duration>& sorted, size_t percent) {
  return sorted.empty() ? "null"
                        : absl::StrFormat("%.1f", std::chrono::duration<double, std::micro>(
                                                      sorted[(sorted.size() - 1) * percent / 100])
                                                      .count());
}

void Report(const LoadResult& result, double seconds, double capacity, double rate) {
  const auto each_second = [seconds](uint64_t count) {
    return static_cast<double>(count) / seconds;
  };
  std::cout
      << absl::StrFormat(
             R"({"capacity": %.0f, "intended": %.0f, "offered": %.0f, "completed": %.0f, "unanswered": %d, "refused": %d, )"
             R"("calls": %d, "calls_lost": %d, "calls_completed": %d, "port_full": %d, "p50_us": %s, "p99_us": %s, "max_us": %s, "transit_p99_us": %s})",
             capacity, rate, each_second(result.registers_sent + result.flood_sent),
             each_second(result.registers_completed),
             static_cast<int64_t>(result.registers_sent - result.registers_completed_ever -
                                  result.registers_refused),
             result.registers_refused, result.calls_sent, result.calls_sent - result.delays.size(),
             result.calls_completed, result.unsent_call_frames, Microseconds(result.delays, 50),
             Microseconds(result.delays, 99), Microseconds(result.delays, 100),
             Microseconds(result.transits, 99))
      << "\n"
      << std::flush;
}

void RunPhases(Generator& generator) {
  const std::map<std::string, Flood> floods = {{"", Flood::kNone},
                                               {"fragments", Flood::kFragments},
                                               {"garbage", Flood::kGarbage},
                                               {"tokens", Flood::kForgedTokens},
                                               {"connections", Flood::kConnections},
                                               {"sos", Flood::kSos}};
  const auto flood = floods.find(absl::GetFlag(FLAGS_flood));
  const double seconds = absl::GetFlag(FLAGS_seconds);
  if (flood == floods.end() || std::isnan(seconds) || seconds <= 0 || seconds > 3600)
    throw std::invalid_argument("--flood or --seconds is wrong; see --help");
  bool is_warm = false;
  for (std::string text : absl::GetFlag(FLAGS_rates)) {
    double capacity = 0;
    if (text.ends_with('x')) {
      text.pop_back();
      // The node's tables are first filled, as they are once it has been up for a while.
      if (!std::exchange(is_warm, true))
        static_cast<void>(generator.Run({.length = std::chrono::seconds(1), .window = kWindow}));
      capacity =
          2 * static_cast<double>(
                  generator.Run({.length = std::chrono::milliseconds(500), .window = kWindow})
                      .registers_completed);
      if (capacity == 0)
        throw std::runtime_error(
            "no REGISTER was answered; check the node's icscf and the addresses");
    }
    double rate = 0;
    if (!absl::SimpleAtod(text, &rate) || std::isnan(rate) || rate < 0 || rate >= 1e9)
      throw std::invalid_argument("--rates is wrong; see --help");
    rate *= std::max(capacity, 1.0);
    LoadPhase phase = {.length = Duration(std::llround(seconds * 1e9)),
                       .calls = absl::GetFlag(FLAGS_calls),
                       .flood = flood->second};
    (phase.flood == Flood::kNone ? phase.registers : phase.flood_rate) = rate;
    Report(generator.Run(phase), seconds, capacity, rate);
  }
}

void Main() {
  const Endpoint node = AddressIn(FLAGS_node, "node");
  const LoadSetting setting = {
      node,
      absl::GetFlag(FLAGS_calls_to).empty() ? node : AddressIn(FLAGS_calls_to, "calls_to"),
      AddressIn(FLAGS_handsets, "handsets").address,
      AddressIn(FLAGS_callers, "callers").address,
      AddressIn(FLAGS_core, "core").address,
      absl::GetFlag(FLAGS_tcp)};
  std::unique_ptr<RingNode> own_node;
  std::unique_ptr<LoadWire> wire;
  if (const std::string path = absl::GetFlag(FLAGS_ring); !path.empty()) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    own_node = std::make_unique<RingNode>(ConfigFrom(text.str()));
    wire = AdoptPortWire(own_node->wire.OpenFarEnd(), setting.core, node.address);
  } else if (const std::string port = absl::GetFlag(FLAGS_port); !port.empty()) {
    wire = OpenPortWire(port, setting.core, node.address);
  } else {
    wire = OpenSocketsWire(kLoadPorts);
  }
  Pin(absl::GetFlag(FLAGS_cpu));
  RunPhases(*std::make_unique<Generator>(*wire, setting));
  // Each end may hold buffers of the other's, so neither may go while the other runs.
  if (own_node) own_node->Stop();
}

}  // namespace
}  // namespace bluelight

int main(int argc, char** argv) {
  absl::SetProgramUsageMessage(
      "Offers a node REGISTERs with emergency calls among them, and prints a line of JSON for each "
      "phase. "
      "The calls are real: never aim it at a network that reaches a PSAP.");
  absl::ParseCommandLine(argc, argv);
  try {
    bluelight::Main();
  } catch (const std::exception& error) {
    std::cerr << "load: " << error.what() << "\n";
    return 1;
  }
  return 0;
}
