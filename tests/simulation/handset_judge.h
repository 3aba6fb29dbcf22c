// What must be true of one handset: who it is taken for, that it is called back, and that its lies
// gain nothing.

#ifndef BLUELIGHT_TESTS_SIMULATION_HANDSET_JUDGE_H_
#define BLUELIGHT_TESTS_SIMULATION_HANDSET_JUDGE_H_

#include "tests/simulation/judgement.h"
#include "tests/simulation/scenario.h"

namespace bluelight {

void JudgeHandset(const Scenario& scenario, size_t index, Judgement& judgement);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_HANDSET_JUDGE_H_
