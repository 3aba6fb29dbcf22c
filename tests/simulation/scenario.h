// One run: a network, its weather and its faults, all drawn from a seed.

#ifndef BLUELIGHT_TESTS_SIMULATION_SCENARIO_H_
#define BLUELIGHT_TESTS_SIMULATION_SCENARIO_H_

#include <list>
#include <string>

#include "tests/simulation/addresses.h"
#include "tests/simulation/crowd.h"
#include "tests/simulation/handset.h"
#include "tests/simulation/node.h"
#include "tests/simulation/psap.h"

namespace bluelight {

struct Scenario {
  Scenario(uint64_t seed, size_t calls);

  // Until every call is over and every timer has run.
  void Run();

  World world;
  Streams streams{world};
  Ledger ledger;
  Observer observer{world, ledger};
  Pressure pressure;
  size_t calls;
  bool has_lrf = world.Chance(50) || pressure == Pressure::kNumbers;
  bool has_streams = world.Chance(70);
  // A crowd of handsets needs a core that takes anyone.
  bool has_scscf =
      (pressure == Pressure::kNone || pressure >= Pressure::kSubscriptions) && world.Chance(50);
  bool has_lookups = world.Chance(40);
  std::optional<LookupServers> lookups;
  std::list<SimulatedNode> nodes;
  SimulatedNode* pcscf = nullptr;
  std::array<SimulatedNode*, 2> ecscfs{};
  SimulatedNode* lrf = nullptr;
  SimulatedNode* scscf = nullptr;
  SimulatedPsap north{streams, ledger, kNorthPsapAddress, false};
  SimulatedPsap fallback{streams, ledger, kDefaultPsapAddress, true};
  Crowd crowd{world, pressure};
  SimulatedCore core{streams, ledger, crowd, has_scscf};
  Neighbourhood neighbourhood{streams, ledger, core};
  std::list<Handset> handsets;

 private:
  [[nodiscard]] std::string DrawTransport();
  [[nodiscard]] std::string DrawUri(SimulatedPsap& psap, const Endpoint& address);
  void BuildNodes();
  void PlanFaults(Duration busy);
  void PlanReloads(Duration busy);
  void AddHandset();
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_SCENARIO_H_
