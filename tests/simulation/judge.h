// What must be true after a run. docs/reliability.md says which faults excuse what.

#ifndef BLUELIGHT_TESTS_SIMULATION_JUDGE_H_
#define BLUELIGHT_TESTS_SIMULATION_JUDGE_H_

#include <map>
#include <string>
#include <vector>

#include "tests/simulation/scenario.h"

namespace bluelight {

struct Judgement {
  std::vector<std::string> violations;
  std::map<std::string, uint64_t> totals;
};

// Adds to `judgement`.
void Judge(Scenario& scenario, Judgement& judgement);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_JUDGE_H_
