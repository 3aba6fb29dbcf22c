// An engine in the simulated world.

#ifndef BLUELIGHT_TESTS_SIMULATION_NODE_H_
#define BLUELIGHT_TESTS_SIMULATION_NODE_H_

#include <memory>
#include <string>

#include "bluelight/config.h"
#include "tests/simulation/world.h"

namespace bluelight {

class SimulatedNode final : public Actor, private Host {
 public:
  // `settings` is TOML, without what all nodes have in common.
  SimulatedNode(World& its_world, const std::string& settings);

  // So that in the end nothing is left to do.
  void StopProbing();
  [[nodiscard]] const Engine& engine() const { return *engine_; }
  [[nodiscard]] const Counters& counters() const { return counters_; }
  [[nodiscard]] size_t free_numbers() { return engine_->LeaseNumbers({}, world.now()); }
  [[nodiscard]] size_t numbers() const;

 private:
  void Receive(const Packet& packet) override;
  void Restart() override;
  void Settle();

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] std::chrono::sys_seconds CalendarTime() const override { return {}; }
  [[nodiscard]] bool WatchesCalls() const override { return true; }
  void OnCallChange(const CallInfo& call) override {
    if (call.state == CallState::kForgotten) NoteLoss();
  }

  std::string settings_;
  std::shared_ptr<const Config> config_;
  Counters counters_;
  std::unique_ptr<Engine> engine_;
  Time wakes_at_ = Time::max();

  Packet writing_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_NODE_H_
