// One or two workers on a DPDK ring port, driven by hand, with every frame that they send verified.

#ifndef BLUELIGHT_BENCH_RING_RIG_H_
#define BLUELIGHT_BENCH_RING_RIG_H_

#include <functional>
#include <stop_token>
#include <string>

#include "bench/support.h"
#include "dataplane/drivers/dpdk/ring_wire.h"
#include "dataplane/net/reassembler.h"
#include "dataplane/worker/worker.h"

namespace bluelight {

class RingRig {
 public:
  using Taker = std::function<void(const Endpoint& to, const Message& message)>;

  explicit RingRig(const std::string& toml);

  void Send(const Endpoint& from, std::string_view message, RoleKind to = RoleKind::kPcscf);
  // Runs the workers until they are idle. A second one needs a thread that is in `RunSecondWorker`.
  void Run();
  // For a run so slow that timers would fire.
  void StopClock() { clock_runs_ = false; }
  void RunSecondWorker(const std::stop_token& stop);
  // Gives out what the node has sent, once its checksums, fragments and grammar have been checked.
  void Collect(const Taker& take);

  [[nodiscard]] const NodeConfig& config() const { return *config_; }
  [[nodiscard]] RingWire& wire() { return wire_; }
  [[nodiscard]] Worker& worker() { return workers_.front(); }

 private:
  std::shared_ptr<const NodeConfig> config_;
  RingWire wire_;
  Inboxes inboxes_;
  std::deque<Worker> workers_;
  std::atomic<bool> second_has_work_ = false;
  size_t next_queue_ = 0;
  Time now_{};
  bool clock_runs_ = true;
  Counters counters_;
  Reassembler reassembler_;
  Message message_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_RING_RIG_H_
