#include "tests/simulation/scenario.h"

namespace bluelight {

Scenario::Scenario(uint64_t seed, size_t call_count)
    : world(seed),
      pressure(static_cast<Pressure>(seed % static_cast<uint64_t>(Pressure::kCount))),
      calls(call_count) {
  if (world.Chance(70))
    world.weather = {static_cast<unsigned>(world.Below(25)), static_cast<unsigned>(world.Below(20)),
                     world.UpTo(100ms)};
  BuildNodes();
}

// The first E-CSCF and the LRF are either in the P-CSCF's process, or each in its own.
void Scenario::BuildNodes() {
  const int records = pressure == Pressure::kEmergencyRecords ? 16 : 512;
  const std::string common =
      absl::StrCat("limits = { transactions = ", records,
                   ", calls = ", pressure == Pressure::kCalls ? 256 : records,
                   ", registrations = 64, subscriptions = 16 }\n",
                   "routing = { default = 'sip:203.0.113.20', psap = [{ uri = 'sip:203.0.113.21', "
                   "cells = '001-01-0A1B' }] }\n");
  const std::string first =
      "pcscf = { listen = '192.0.2.1', ecscf = ['sip:192.0.2.2', 'sip:192.0.2.3'], icscf = "
      "'sip:192.0.2.30' }\n";
  const auto ecscf = [this](const std::string& address) {
    return "ecscf = { listen = '" + address + (has_lrf ? "', lrf = 'sip:192.0.2.4' }\n" : "' }\n");
  };
  const std::string last = absl::StrCat(
      "lrf = { listen = '192.0.2.4', lifetime = '5m', references = 'tel:+12025550000..",
      pressure == Pressure::kNumbers ? "002" : "499", "' }\n");
  if (world.Chance(40)) {
    pcscf = ecscfs[0] = lrf =
        &nodes.emplace_back(world, common + first + ecscf("192.0.2.2") + last);
  } else {
    pcscf = &nodes.emplace_back(world, common + first);
    ecscfs[0] = &nodes.emplace_back(world, common + ecscf("192.0.2.2"));
    lrf = has_lrf ? &nodes.emplace_back(world, common + last) : pcscf;
  }
  ecscfs[1] = &nodes.emplace_back(world, common + ecscf("192.0.2.3"));
}

void Scenario::PlanFaults(Duration busy) {
  std::vector<Actor*> victims = {&north, &north, &fallback, ecscfs[0]};
  for (SimulatedNode& node : nodes) victims.push_back(&node);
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

void Scenario::Run() {
  const Duration busy =
      static_cast<int64_t>(calls) * (pressure == Pressure::kEmergencyRecords ? 200ms : 2s);
  const Time first_call = world.now() + 30s;
  crowd.Press(first_call + busy);
  world.RunUntil(first_call);
  PlanFaults(busy);
  for (size_t call = 0; call < calls; ++call) {
    world.At(first_call + world.UpTo(busy), [this] {
      handsets.Dial(pressure == Pressure::kMessageBytes && world.Chance(20) ? 9000 : 1);
    });
  }
  world.RunUntil(first_call + busy + 5min);
  for (SimulatedNode& node : nodes) node.StopProbing();
  world.RunUntil(world.now() + 40min);
}

}  // namespace bluelight
