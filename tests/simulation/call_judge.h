// What must be true of one emergency call.

#ifndef BLUELIGHT_TESTS_SIMULATION_CALL_JUDGE_H_
#define BLUELIGHT_TESTS_SIMULATION_CALL_JUDGE_H_

#include "tests/simulation/judgement.h"
#include "tests/simulation/scenario.h"

namespace bluelight {

void JudgeCall(const Scenario& scenario, size_t index, Judgement& judgement);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_CALL_JUDGE_H_
