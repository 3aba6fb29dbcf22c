#include "tests/simulation/node.h"

#include <algorithm>
#include <stdexcept>

#include "rules/load/node_config.h"
#include "tests/simulation/addresses.h"

namespace bluelight {
namespace {

// The engine's timers are no finer, and asking for the next takes long.
constexpr Duration kTick = 8ms;

std::shared_ptr<const NodeConfig> ConfigWith(const std::string& settings,
                                             const std::string& subscribers) {
  const LoadedConfig loaded =
      LoadConfig("node.toml", [&](const std::string& path, std::string& /*error*/) {
        if (path == "subscribers.csv") return subscribers;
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

SimulatedNode::SimulatedNode(Streams& streams, Observer& observer, LookupServers& lookups,
                             bool has_streams, const std::array<std::string, 2>& settings,
                             std::string subscribers)
    : StreamHost(streams),
      observer_(observer),
      lookups_(lookups),
      has_streams_(has_streams),
      settings_(settings[0]),
      subscribers_(std::move(subscribers)),
      config_(ConfigWith(settings[0], subscribers_)),
      other_config_(ConfigWith(settings[1], subscribers_)) {
  for (const Listener& listener : config_->listeners) {
    world.Attach(listener.endpoint, *this);
    if (has_streams) Listen(listener.endpoint);
  }
  Restart();
}

size_t SimulatedNode::numbers() const { return config_->lrf ? config_->lrf->references.size() : 0; }

bool SimulatedNode::LostBindings(Time from, Time to) const {
  return std::ranges::any_of(binding_losses_,
                             [&](Time time) { return time >= from && time <= to; });
}

void SimulatedNode::Restart() {
  StreamHost::Restart();
  binding_losses_.push_back(world.now());
  if (without_north_.empty() || without_north_.back().second != Time::max())
    without_north_.emplace_back(world.now(), Time::max());
  published.clear();
  engine_.reset();
  engine_ = std::make_unique<Engine>(
      config_, EngineIdentity{*config_->key, {world.Below(UINT64_MAX), world.Below(UINT64_MAX)}},
      static_cast<Host&>(*this), counters_);
  wakes_at_ = Time::max();
  Settle();
}

bool SimulatedNode::KnewNorth(Time from, Time to) const {
  return std::ranges::none_of(
      without_north_, [&](const auto& span) { return span.first <= to && span.second >= from; });
}

void SimulatedNode::Resolve(const NameQuery& query) {
  const auto reply = lookups_.Resolve(query);
  if (!reply) return;
  Later(reply->after, [this, answer = reply->answer] {
    if (answer.count != 0)
      without_north_.back().second = std::min(without_north_.back().second, world.now());
    engine_->OnResolved(answer, world.now());
    Settle();
  });
}

void SimulatedNode::Fetch(const FetchRequest& request) {
  auto [after, answer] = lookups_.Fetch(request);
  Later(after, [this, id = request.id, body = std::move(answer)] {
    engine_->OnFetched(id, body, world.now());
    Settle();
  });
}

void SimulatedNode::OnReference(const ReferenceInfo& reference) {
  published[std::string(reference.secret)] = reference.expires ? reference.location : "";
}

void SimulatedNode::Reload() {
  Handle([this] {
    world.remark(config_->listeners.front().endpoint, "reloads");
    std::swap(config_, other_config_);
    engine_->Reconfigure(config_, world.now());
    Settle();
  });
}

void SimulatedNode::StopProbing() {
  engine_->Reconfigure(config_ = ConfigWith("probes.enabled = false\n" + settings_, subscribers_),
                       world.now());
}

void SimulatedNode::Receive(const Packet& packet) {
  observer_.OnReceived(packet);
  engine_->Receive(packet.bytes, {packet.from, packet.transport, *config_->FindListener(packet.to)},
                   world.now());
  Settle();
}

void SimulatedNode::Settle() {
  const uint64_t lost =
      counters_[Counter::kDroppedRegistration] + counters_[Counter::kEvictedRegistration];
  if (std::exchange(bindings_lost_, lost) != lost) binding_losses_.push_back(world.now());
  if (wakes_at_ <= world.now() + kTick) return;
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

void SimulatedNode::OnUndeliverable(const StreamMessage& outgoing) {
  engine_->OnUndeliverable(outgoing.bytes, outgoing.flow, world.now(), outgoing.priority);
  Settle();
}

void SimulatedNode::OnStreamEnded(const Socket& socket) {
  const Flow flow = {socket.remote, Transport::kTcp, *config_->FindListener(socket.home)};
  engine_->OnStreamEnded({flow, socket.opened_for, world.now()}, world.now());
  Settle();
}

char* SimulatedNode::Reserve(const Flow& flow, size_t size, Priority priority) {
  const bool is_urgent = priority == Priority::kEmergency;
  const SideTimers& timers =
      IsHandset(flow.remote) ? config_->timers.handset : config_->timers.core;
  writing_ = {config_->listeners[flow.listener].endpoint,
              flow,
              priority,
              std::string(size, '\0'),
              is_urgent ? 3 * timers.t1 : 10s,
              is_urgent && !IsHandset(flow.remote) ? 6s : 0s};
  return writing_.bytes.data();
}

// Between two roles of one node nothing is lost.
void SimulatedNode::Commit() {
  Packet packet = {writing_.home, writing_.flow.remote, std::move(writing_.bytes),
                   writing_.flow.transport};
  observer_.OnSent(packet, writing_.priority);
  if (config_->FindListener(packet.to)) {
    Handle([this, packet = std::move(packet)] { Receive(packet); });
  } else if (packet.transport == Transport::kUdp) {
    world.Send(std::move(packet));
  } else {
    writing_.bytes = std::move(packet.bytes);
    SendOnStream(std::move(writing_));
  }
}

}  // namespace bluelight
