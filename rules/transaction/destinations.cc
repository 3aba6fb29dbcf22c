#include "rules/transaction/destinations.h"

#include <absl/hash/hash.h>

#include <algorithm>

namespace bluelight {
namespace {

Capacity CapacityFor(const Config& config) {
  size_t servers = kBuiltForFuzzing ? 16 : 1024;
  config.ForEachNextHop(
      [&servers](const NextHop& hop) { servers += hop.endpoint ? 1 : NameAnswer::kMaxServers; });
  return {servers, 0};
}

uint64_t KeyOf(const Flow& flow) {
  const auto& bytes = flow.remote.address.bytes;
  return absl::HashOf(std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size()),
                      flow.remote.port);
}

// Chooses by weight among the servers with the lowest SRV priority.
size_t WeightedChoice(std::span<const NameAnswer::Server> servers, uint64_t spread) {
  const auto share = [&servers](const NameAnswer::Server& server) -> uint64_t {
    return server.priority == servers[0].priority
               ? std::max<uint64_t>(server.weight * uint64_t{256}, 1)
               : 0;
  };
  uint64_t total = 0;
  for (const NameAnswer::Server& server : servers) total += share(server);
  size_t index = 0;
  for (uint64_t point = spread % std::max<uint64_t>(total, 1); point >= share(servers[index]);
       ++index) {
    point -= share(servers[index]);
  }
  return index;
}

}  // namespace

Destinations::Destinations(Context& context)
    : context_(context), names_(context), health_(CapacityFor(*context.config)) {}

void Destinations::AddFlow(const Endpoint& endpoint, Transport transport,
                           const Destination& destination, uint8_t listener, Flows& flows) const {
  std::optional<Flow> flow = context_.config->FlowTo(listener, endpoint, transport);
  if (!flow || !endpoint.address.is_unicast()) return;
  flow->udp_or_tcp = !destination.transport && transport == Transport::kUdp;
  flows.push_back(*flow);
}

bool Destinations::Find(const Destination& destination, uint8_t listener, Priority priority,
                        uint64_t spread, Flows& flows) {
  flows.clear();
  if (destination.endpoint) {
    AddFlow(*destination.endpoint, destination.transport.value_or(Transport::kUdp), destination,
            listener, flows);
    return true;
  }
  const NameAnswer* answer = names_.Find(destination, priority);
  if (answer == nullptr) return false;
  const std::span servers = std::span(answer->servers).first(answer->count);
  if (servers.empty()) return true;
  const size_t first = WeightedChoice(servers, spread);
  for (size_t turn = 0; turn < servers.size(); ++turn) {
    const size_t index = turn == 0 ? first : turn - (turn <= first ? 1 : 0);
    AddFlow(servers[index].endpoint, servers[index].transport, destination, listener, flows);
  }
  return true;
}

std::optional<Flow> Destinations::Best(const Destination& destination, uint8_t listener,
                                       Priority priority) {
  Flows flows;
  if (!Find(destination, listener, priority, 0, flows) || flows.empty()) return std::nullopt;
  if (flows.size() == 1) return flows.front();
  const auto alive =
      std::ranges::find_if(flows, [this](const Flow& flow) { return !IsDead(flow); });
  return alive != flows.end() ? *alive : flows.front();
}

Health* Destinations::HealthOf(const Flow& flow) const {
  return health_.in_use() != 0 ? health_.Find(KeyOf(flow)) : nullptr;
}

Health& Destinations::Track(const Flow& flow) {
  Health* health = HealthOf(flow);
  if (health == nullptr) {
    if (health_.available(Priority::kOrdinary) == 0) {
      health_.Destroy(health_.OfClass(EvictionClass::kFinishedOrdinary).front());
    }
    health = health_.Create(KeyOf(flow), Priority::kOrdinary);
    health->flow = flow;
  }
  health_.SetFinished(*health, true);
  return *health;
}

}  // namespace bluelight
