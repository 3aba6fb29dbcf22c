// One worker on a DPDK ring port, driven by hand, with every frame that it sends verified.

#ifndef BLUELIGHT_BENCH_RING_RIG_H_
#define BLUELIGHT_BENCH_RING_RIG_H_

#include <functional>
#include <string>

#include "bench/support.h"
#include "dataplane/dpdk/ring_wire.h"
#include "dataplane/net/reassembler.h"
#include "dataplane/worker.h"

namespace bluelight {

class RingRig {
 public:
  using Taker = std::function<void(const Endpoint& to, const Message& message)>;

  explicit RingRig(const std::string& toml);

  void Send(const Endpoint& from, std::string_view message);
  // Runs the worker until it is idle.
  void Run();
  // Gives out what the node has sent, once its checksums, fragments and grammar have been checked.
  void Collect(const Taker& take);

  [[nodiscard]] const Config& config() const { return *config_; }

 private:
  std::shared_ptr<const Config> config_;
  RingWire wire_;
  Inboxes inboxes_;
  std::unique_ptr<Worker> worker_;
  Time now_{};
  Counters counters_;
  Reassembler reassembler_;
  Message message_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_RING_RIG_H_
