#include "tests/simulation/judge.h"

#include <algorithm>

#include "tests/simulation/call_judge.h"
#include "tests/simulation/handset_judge.h"

namespace bluelight {
namespace {

// With no Redis here, an LRF that has restarted knows nothing of its earlier numbers.
void JudgeNumbers(const Scenario& scenario, Judgement& judgement) {
  std::multimap<std::string, const SimulatedCall*> users;
  for (const SimulatedCall& call : scenario.ledger) {
    const auto at_psap = std::ranges::find_if(call.psap_dialogs, [&call](const PsapDialog& each) {
      return call.answers.contains(each.tag);
    });
    if (at_psap != call.psap_dialogs.end() && !at_psap->reference.empty() && call.status == 200 &&
        call.answers.size() == 1)
      users.emplace(at_psap->reference, &call);
  }
  const auto end_of = [](const SimulatedCall& call) {
    Time end = call.hung_up.value_or(Time::max());
    for (const PsapDialog& at_psap : call.psap_dialogs)
      end = std::min(end, at_psap.hung_up.value_or(end));
    return end;
  };
  for (const auto& [number, call] : users) {
    for (auto [other, last] = users.equal_range(number); other != last; ++other) {
      const Time answered = *other->second->concluded;
      if (other->second != call && *call->concluded < other->second->dialled &&
          answered < end_of(*call) && !scenario.lrf->Forgot(call->dialled, answered))
        judgement.violations.push_back({"number " + number, "two calls had it at once"});
    }
  }
}

}  // namespace

void Judge(Scenario& scenario, Judgement& judgement) {
  for (size_t index = 0; index < scenario.ledger.size(); ++index) {
    JudgeCall(scenario, index, judgement);
    JudgeHandset(scenario, index, judgement);
  }
  JudgeNumbers(scenario, judgement);
  judgement.totals["streams that failed between servers"] += scenario.streams.failures.size();
  constexpr std::array kPools = {
      "",      "transactions",  "message bytes", "registrations",
      "calls", "subscriptions", "numbers",       "records for emergencies"};
  for (SimulatedNode& node : scenario.nodes) {
    if (node.engine().records_in_use() + node.engine().bytes_in_use() != 0 ||
        node.free_numbers() != node.numbers())
      judgement.violations.push_back({"at the end", "a pool is not full again"});
    const Counters& counters = node.counters();
    const uint64_t shortages =
        counters[Counter::kRefusedTableFull] + counters[Counter::kEvictedCall] +
        counters[Counter::kEvictedTransaction] + counters[Counter::kToleratedNoReference];
    if (scenario.pressure != Pressure::kNone)
      judgement
          .totals[absl::StrCat("times out of ", kPools[static_cast<size_t>(scenario.pressure)])] +=
          shortages;
    judgement.totals["failovers"] += counters[Counter::kFailover];
    judgement.totals["late answers hung up"] += counters[Counter::kLateAnswer];
  }
}

}  // namespace bluelight
