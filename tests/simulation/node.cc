#include "tests/simulation/node.h"

#include <stdexcept>

#include "rules/config/config.h"

namespace bluelight {
namespace {

std::shared_ptr<const Config> ConfigWith(const std::string& settings) {
  const LoadedConfig loaded =
      LoadConfig("node.toml", [&settings](const std::string& path, std::string& /*error*/) {
        return path != "node.toml"
                   ? "the key of the simulation"
                   : "network = 'op.example'\ntrusted = '192.0.2.0/24'\nsecret_file = "
                     "'key'\ntimers.idle_call = '5m'\ntimers.emergency_ringing = '5m'\n" +
                         settings;
      });
  if (!loaded.config) throw std::runtime_error(loaded.diagnostics.front().ToString());
  return loaded.config;
}

}  // namespace

SimulatedNode::SimulatedNode(World& its_world, const std::string& settings)
    : Actor(its_world), settings_(settings), config_(ConfigWith(settings)) {
  for (const Listener& listener : config_->listeners) world.Attach(listener.endpoint, *this);
  Restart();
}

size_t SimulatedNode::numbers() const { return config_->lrf ? config_->lrf->references.size() : 0; }

void SimulatedNode::Restart() {
  engine_.reset();
  engine_ = std::make_unique<Engine>(
      config_, EngineIdentity{*config_->key, {world.Below(UINT64_MAX), world.Below(UINT64_MAX)}},
      static_cast<Host&>(*this), counters_);
  wakes_at_ = Time::max();
  Settle();
}

void SimulatedNode::StopProbing() {
  engine_->Reconfigure(config_ = ConfigWith("probes.enabled = false\n" + settings_), world.now());
}

void SimulatedNode::Receive(const Packet& packet) {
  engine_->Receive(packet.bytes,
                   {.remote = packet.from, .listener = *config_->FindListener(packet.to)},
                   world.now());
  Settle();
}

void SimulatedNode::Settle() {
  const Time deadline = std::max(engine_->NextDeadline(), world.now());
  if (deadline >= wakes_at_) return;
  wakes_at_ = deadline;
  Later(deadline - world.now(), [this, deadline] {
    if (wakes_at_ != deadline) return;
    wakes_at_ = Time::max();
    engine_->RunTimers(world.now());
    Settle();
  });
}

char* SimulatedNode::Reserve(const Flow& flow, size_t size, Priority /*priority*/) {
  writing_ = {config_->listeners[flow.listener].endpoint, flow.remote, std::string(size, '\0')};
  return writing_.bytes.data();
}

// Between two roles of one node nothing is lost.
void SimulatedNode::Commit() {
  if (config_->FindListener(writing_.to)) {
    Later({}, [this, packet = std::move(writing_)] { Receive(packet); });
  } else {
    world.Send(std::move(writing_));
  }
}

}  // namespace bluelight
