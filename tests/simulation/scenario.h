// One run: a network, its weather and its faults, all drawn from a seed.

#ifndef BLUELIGHT_TESTS_SIMULATION_SCENARIO_H_
#define BLUELIGHT_TESTS_SIMULATION_SCENARIO_H_

#include <list>
#include <map>
#include <string>

#include "tests/simulation/crowd.h"
#include "tests/simulation/handsets.h"
#include "tests/simulation/node.h"
#include "tests/simulation/psap.h"

namespace bluelight {

struct Scenario {
  Scenario(uint64_t seed, size_t calls);

  // Until every call is over and every timer has run.
  void Run();

  World world;
  Ledger ledger;
  Pressure pressure;
  size_t calls;
  bool has_lrf = world.Chance(50) || pressure == Pressure::kNumbers;
  std::list<SimulatedNode> nodes;
  SimulatedNode* pcscf = nullptr;
  std::array<SimulatedNode*, 2> ecscfs{};
  SimulatedNode* lrf = nullptr;
  SimulatedPsap north{world, ledger, *Endpoint::Parse("203.0.113.21"), false};
  SimulatedPsap fallback{world, ledger, *Endpoint::Parse("203.0.113.20"), true};
  Handsets handsets{world, ledger, *Endpoint::Parse("192.0.2.1")};
  Crowd crowd{world, pressure, *Endpoint::Parse("192.0.2.1"), *Endpoint::Parse("192.0.2.2")};

 private:
  void BuildNodes();
  void PlanFaults(Duration busy);
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_SCENARIO_H_
