// An engine in the simulated world.

#ifndef BLUELIGHT_TESTS_SIMULATION_NODE_H_
#define BLUELIGHT_TESTS_SIMULATION_NODE_H_

#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "rules/engine/engine.h"
#include "rules/load/load.h"
#include "tests/simulation/lookup_servers.h"
#include "tests/simulation/observer.h"
#include "tests/simulation/stream_host.h"

namespace bluelight {

class SimulatedNode final : public StreamHost, private Host {
 public:
  // `settings` is TOML, without what all nodes have in common. Each reload changes to the other.
  SimulatedNode(Streams& streams, Observer& observer, LookupServers& lookups, bool has_streams,
                const std::array<std::string, 2>& settings, std::string subscribers);

  void Reload();
  // So that in the end nothing is left to do.
  void StopProbing();
  [[nodiscard]] const Engine& engine() const { return *engine_; }
  [[nodiscard]] const Counters& counters() const { return counters_; }
  [[nodiscard]] size_t free_numbers() { return engine_->LeaseNumbers({}, world.now()); }
  [[nodiscard]] size_t numbers() const;
  // To a restart, or for want of room.
  [[nodiscard]] bool LostBindings(Time from, Time to) const;
  // Whether it has had the north PSAP's address for all of that time.
  [[nodiscard]] bool KnewNorth(Time from, Time to) const;

  std::map<std::string, std::string> published;  // The LRF's locations, by their secrets.

 private:
  void Receive(const Packet& packet) override;
  void Restart() override;
  void Settle();

  void OnUndeliverable(const StreamMessage& outgoing) override;
  void OnStreamEnded(const Socket& socket) override;

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] bool HasStreams() const override { return has_streams_; }
  [[nodiscard]] std::chrono::sys_seconds CalendarTime() const override { return {}; }
  void Resolve(const NameQuery& query) override;
  [[nodiscard]] bool CanFetch() const override { return true; }
  void Fetch(const FetchRequest& request) override;
  void OnReference(const ReferenceInfo& reference) override;
  [[nodiscard]] bool WatchesCalls() const override { return true; }
  void OnCallChange(const CallInfo& call) override {
    if (call.state == CallState::kForgotten) NoteLoss();
  }

  Observer& observer_;
  LookupServers& lookups_;
  bool has_streams_;
  std::string settings_;
  std::string subscribers_;
  std::shared_ptr<const NodeConfig> config_;
  std::shared_ptr<const NodeConfig> other_config_;
  Counters counters_;
  std::unique_ptr<Engine> engine_;
  Time wakes_at_ = Time::max();
  uint64_t bindings_lost_ = 0;
  std::vector<Time> binding_losses_;
  std::vector<std::pair<Time, Time>> without_north_;  // From each start to its first answer.

  StreamMessage writing_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_NODE_H_
