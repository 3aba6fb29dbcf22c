#include "tests/simulation/scenario.h"

namespace bluelight {

Scenario::Scenario(uint64_t seed, size_t call_count)
    : world(seed),
      pressure(static_cast<Pressure>(seed % static_cast<uint64_t>(Pressure::kCount))),
      calls(call_count) {
  if (world.Chance(70))
    world.weather = {static_cast<unsigned>(world.Below(25)), static_cast<unsigned>(world.Below(20)),
                     world.UpTo(100ms)};
  if (world.Chance(80)) world.weather.breakage = 1 + world.Below(8);
  BuildNodes();
}

// Without this parameter, only a large request goes by TCP.
std::string Scenario::DrawTransport() {
  return has_streams && world.Chance(40) ? ";transport=tcp" : "";
}

std::string Scenario::DrawUri(SimulatedPsap& psap, const Endpoint& address) {
  const std::string transport = DrawTransport();
  if (!transport.empty() || world.Chance(70)) psap.AcceptStreams(transport);
  const bool by_name = has_lookups && &psap == &north;
  return absl::StrCat("sip:", by_name ? LookupServers::kNorthName : address.ToString(), transport);
}

// The first E-CSCF and the LRF are either in the P-CSCF's process, or each in its own. A reload
// changes the order of the E-CSCFs, and the place of the north PSAP in its list.
void Scenario::BuildNodes() {
  const int records = pressure == Pressure::kEmergencyRecords ? 16 : 512;
  const std::array uris = {DrawUri(fallback, kDefaultPsapAddress),
                           DrawUri(north, kNorthPsapAddress)};
  lookups.emplace(world, ledger, uris[1], uris[0]);
  const std::string default_uri = "'" + uris[0] + "'";
  const std::string north_uri = "'" + uris[1] + "'";
  const auto common = [&](const std::string& other_psap) {
    return absl::StrCat("limits = { transactions = ", records,
                        ", calls = ", pressure == Pressure::kCalls ? 256 : records,
                        ", registrations = ", pressure == Pressure::kRegistrations ? 64 : 512,
                        ", subscriptions = 16 }\nrouting = { default = ", default_uri, ", psap = [",
                        other_psap, "{ uri = ", north_uri, ", cells = '001-01-0A1B' }] }\n",
                        has_lookups ? LookupServers::kSettings : "");
  };
  const std::string unused_psap = "{ uri = " + default_uri + ", cells = '001-01-0BBB' }, ";
  const auto add = [&](const std::string& before, const std::string& after,
                       const std::string& subscribers = "") {
    return &nodes.emplace_back(streams, observer, *lookups, has_streams,
                               std::array{common("") + before, common(unused_psap) + after},
                               subscribers);
  };
  const std::string transport = DrawTransport();
  const auto proxy = [&](int first, int second) {
    return absl::StrCat("pcscf = { listen = '192.0.2.1', ecscf = ['sip:192.0.2.", first, transport,
                        "', 'sip:192.0.2.", second, transport, "'], icscf = 'sip:192.0.2.",
                        has_scscf ? 5 : 30, "' }\n");
  };
  const std::string to_lrf = has_lrf ? ", lrf = 'sip:192.0.2.4" + DrawTransport() +
                                           (has_lookups ? "', lrf_timeout = '2s'" : "'")
                                     : "";
  const std::string first = "ecscf = { listen = '192.0.2.2'" + to_lrf + " }\n";
  const std::string second = "ecscf = { listen = '192.0.2.3'" + to_lrf + " }\n";
  const std::string last = absl::StrCat(
      "lrf = { listen = '192.0.2.4', lifetime = '5m', references = 'tel:+12025550000..",
      pressure == Pressure::kNumbers ? "002" : "499",
      "', http_listen = '192.0.2.4:80', location = '", world.Chance(50) ? "value" : "reference",
      "' }\n");
  if (world.Chance(40)) {
    pcscf = ecscfs[0] = lrf = add(proxy(2, 3) + first + last, proxy(3, 2) + first + last);
  } else {
    pcscf = add(proxy(2, 3), proxy(3, 2));
    ecscfs[0] = add(first, first);
    lrf = has_lrf ? add(last, last) : pcscf;
  }
  ecscfs[1] = add(second, second);
  north.dereference =
      fallback.dereference = [this](const std::string& secret) { return lrf->published[secret]; };
  const std::string registrar =
      "scscf = { listen = '192.0.2.5', subscribers = 'subscribers.csv', ecscf = 'sip:192.0.2.3' "
      "}\n";
  if (has_scscf) scscf = add(registrar, registrar, SubscribersCsv(calls));
}

void Scenario::PlanFaults(Duration busy) {
  std::vector<Actor*> victims = {&north, &north, &fallback, ecscfs[0]};
  // The S-CSCF is spared: it would forget every handset.
  for (SimulatedNode& node : nodes) {
    if (&node != scscf) victims.push_back(&node);
  }
  for (uint64_t faults = world.Below(2 + (calls / 12)); faults > 0; --faults) {
    Actor* victim = victims[world.Below(victims.size())];
    const uint64_t kind = world.Below(3);
    world.At(world.now() + world.UpTo(busy),
             [victim, kind, length = world.UpTo(kind == 0 ? 6s : 40s)] {
               if (kind == 0) {
                 victim->Stall(length);
               } else {
                 victim->Kill(kind == 1 ? length : Duration());
               }
             });
  }
}

void Scenario::PlanReloads(Duration busy) {
  for (SimulatedNode& node : nodes) {
    for (uint64_t reloads = world.Chance(50) ? calls / 4 : 0; reloads > 0; --reloads)
      world.At(world.now() + world.UpTo(busy), [&node] { node.Reload(); });
  }
}

void Scenario::AddHandset() {
  ledger.emplace_back().caller.profile = Profile::Draw(world, has_streams);
  if (has_lookups) ledger.back().whereabouts = Whereabouts::Draw(world);
  const size_t large = pressure == Pressure::kMessageBytes ? 9000 : 1500;
  handsets.emplace_back(neighbourhood).SwitchOn(world.Chance(20) ? large : 1);
}

void Scenario::Run() {
  const Duration busy =
      static_cast<int64_t>(calls) * (pressure == Pressure::kEmergencyRecords ? 200ms : 2s);
  const Time first_call = world.now() + 30s;
  crowd.Press(first_call + busy);
  world.RunUntil(first_call);
  PlanFaults(busy);
  PlanReloads(busy);
  for (size_t call = 0; call < calls; ++call)
    world.At(first_call + world.UpTo(busy), [this] { AddHandset(); });
  world.RunUntil(first_call + busy + 5min);
  for (SimulatedNode& node : nodes) node.StopProbing();
  world.RunUntil(world.now() + 40min);
}

}  // namespace bluelight
