#include "rules/transaction/prober.h"

namespace bluelight {

Prober::Prober(Context& context, TransactionTable& table, Destinations& destinations,
               ClientSide& client, Agent& agent)
    : context_(context),
      table_(table),
      destinations_(destinations),
      client_(client),
      agent_(agent) {
  WatchConfigured();
}

void Prober::WatchConfigured() {
  const Config& config = *context_.config;
  watches_.clear();
  config.ForEachNextHop([&](const NextHop& hop) {
    const bool is_own = hop.endpoint && config.FindListener(*hop.endpoint);
    if (config.probes.enabled && !is_own) watches_.emplace_back().hop = &hop;
  });
  started_ = watches_.empty();
}

void Prober::RunTimers() {
  const Duration interval = context_.config->probes.interval;
  if (!std::exchange(started_, true)) {
    for (size_t i = 0; i < watches_.size(); ++i) {
      timers_.Schedule(watches_[i], context_.now + interval + interval * i / watches_.size());
    }
  }
  size_t budget = 8;
  while (Timer* due = timers_.PopDue(context_.now, budget)) {
    timers_.Schedule(*due, context_.now + interval);
    ProbeServersOf(*static_cast<Watch*>(due)->hop);
  }
}

// A server that has recently responded to a real request needs no probe.
void Prober::ProbeServersOf(const NextHop& hop) {
  const Config& config = *context_.config;
  Destinations::Flows flows;
  if (!destinations_.Find(hop.destination(), config.FirstListener(hop.user), Priority::kEmergency,
                          0, flows))
    return;
  for (const Flow& flow : flows) {
    if (destinations_.Track(flow).last_heard < context_.now - config.probes.interval)
      Probe(flow, hop.uri);
  }
}

// A probe has priority, or our own overload would make every server look dead.
void Prober::Probe(const Flow& flow, std::string_view uri) {
  std::array<char, 64> call_id_storage{};
  Writer call_id(call_id_storage);
  call_id.Add(probe_prefix_, ++probes_);
  std::array<char, 1024> storage{};
  Writer parties(storage);
  parties.Add("<sip:", context_.config->listeners[flow.listener].host_port, ">;tag=", probes_);
  const size_t from_size = parties.size();
  parties.Add("<", uri, ">");
  const RoutingToken token = agent_.TokenFor(flow, context_.signer.HashText(call_id.text()), 0);
  Writer out = agent_.Write({Method::kOptions,
                             {uri},
                             parties.text().substr(0, from_size),
                             parties.text().substr(from_size),
                             call_id.text(),
                             1},
                            token);
  const EvictionGuard guard = table_.MakeRoom(token.priority, 0);
  context_.counters.Add(Counter::kSentProbe);
  client_.Start(token, Method::kOptions, out,
                {.timeout = context_.config->probes.timeout, .is_probe = true});
}

void Prober::OnResponse(const ClientTransaction& client, uint16_t status) {
  Health* health = destinations_.HealthOf(client.flow);
  if (health == nullptr) return;
  health->responds_to_probes |= client.is_probe;
  if (client.is_probe && status == 503) {
    OnFailure(client.flow, true);
    return;
  }
  health->dead_until = Time();
  health->call_failed = Time::min();
  if (!client.is_probe) health->last_heard = context_.now;
}

// One E-CSCF or I-CSCF is as good as another, but PSAPs are not, and some ignore OPTIONS. So a PSAP
// that has never responded to a probe counts as dead only for a while after it has failed a call.
void Prober::OnFailure(const Flow& flow, bool was_probe) {
  const Config& config = *context_.config;
  if (!config.probes.enabled) return;
  Health& health = destinations_.Track(flow);
  const Duration memory = 3 * config.probes.interval;
  if (!was_probe) {
    const bool just_probed = health.call_failed > context_.now - config.probes.timeout;
    if (just_probed || config.FindListener(flow.remote)) return;
    health.call_failed = context_.now;
    std::array<char, 64> storage{};
    Writer uri(storage);
    uri.Add("sip:", flow.remote.Text().view());
    Probe(flow, uri.text());
    return;
  }
  const bool believed =
      health.responds_to_probes || TraitsOf(config.RoleAt(flow)).has_equal_next_hops;
  const Time until =
      believed ? context_.now + memory : std::max(health.call_failed, -memory) + memory;
  if (context_.now >= health.dead_until && context_.now < until)
    context_.counters.Add(Counter::kNextHopDown);
  health.dead_until = until;
}

}  // namespace bluelight
