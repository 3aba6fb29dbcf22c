// What must be true after a run. docs/reliability.md says which faults excuse what.

#ifndef BLUELIGHT_TESTS_SIMULATION_JUDGE_H_
#define BLUELIGHT_TESTS_SIMULATION_JUDGE_H_

#include "tests/simulation/judgement.h"
#include "tests/simulation/scenario.h"

namespace bluelight {

// Adds to `judgement`.
void Judge(Scenario& scenario, Judgement& judgement);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_JUDGE_H_
