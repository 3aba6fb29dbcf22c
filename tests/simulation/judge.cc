#include "tests/simulation/judge.h"

#include <algorithm>

namespace bluelight {
namespace {

// A next hop that has failed is avoided for three probe intervals after it.
constexpr Duration kGrudge = 45s;
// A CANCEL may have to wait for the next minute's 180, and after a restart for one more.
constexpr Duration kLongestRinging = 110s;
constexpr Duration kTransaction = 33s;

class CallJudge {
 public:
  CallJudge(const Scenario& scenario, size_t index, Judgement& judgement)
      : scenario_(scenario),
        call_(scenario.ledger[index]),
        index_(index),
        judgement_(judgement),
        end_(call_.concluded.value_or(call_.dialled + 2min)) {}

  void Judge() {
    JudgeOutcome();
    Demand(!call_.saw_charging, "a charging header reached the handset");
    Demand(call_.answers.size() <= 1 || NodeForgot(end_ + kTransaction) ||
               PsapDied(end_ + kTransaction),
           "it was answered twice");
    for (const PsapLeg& leg : call_.legs) JudgeLeg(leg);
  }

 private:
  void Demand(bool holds, const std::string& violation) {
    if (!holds) judgement_.violations.push_back(absl::StrCat("call ", index_, ": ", violation));
  }

  template <typename Predicate>
  [[nodiscard]] bool AnyCscf(Predicate holds) const {
    return holds(*scenario_.pcscf) || holds(*scenario_.ecscfs[0]) || holds(*scenario_.ecscfs[1]);
  }
  [[nodiscard]] bool NodeForgot(Time until) const {
    return scenario_.pressure == Pressure::kEmergencyRecords ||
           AnyCscf([&](const Actor& node) { return node.Forgot(call_.dialled, until); });
  }
  [[nodiscard]] bool PsapDied(Time until) const {
    return std::ranges::any_of(
        call_.legs, [until](const PsapLeg& leg) { return leg.psap->Forgot(leg.arrived, until); });
  }
  [[nodiscard]] bool Impaired(const Actor& actor) const {
    return actor.WasImpaired(call_.dialled - kGrudge, end_) || actor.Forgot(call_.dialled, end_);
  }
  [[nodiscard]] bool Unavailable(const Actor& psap) const {
    return Impaired(psap) || std::ranges::any_of(call_.legs, [&psap](const PsapLeg& leg) {
             return leg.psap == &psap && leg.refused;
           });
  }
  // Nothing stood between this call and the PSAP of its cell.
  [[nodiscard]] bool MustReachNorth() const {
    return call_.is_north && !Unavailable(scenario_.north) && scenario_.world.weather.loss == 0 &&
           !(scenario_.has_lrf && Impaired(*scenario_.lrf)) &&
           !AnyCscf([this](const Actor& node) { return Impaired(node); }) && !NodeForgot(end_);
  }

  void JudgeOutcome() {
    const bool no_way = scenario_.pcscf->WasImpaired(call_.dialled, end_) ||
                        (Impaired(*scenario_.ecscfs[0]) && Impaired(*scenario_.ecscfs[1])) ||
                        (Unavailable(scenario_.fallback) && !MustReachNorth());
    // A PSAP that rings may take its time. So may the network, for a few timeouts.
    const bool waited_for_psap =
        call_.abandoned &&
        (*call_.abandoned < call_.dialled + 10s ||
         std::ranges::any_of(
             call_.legs,
             [this](const PsapLeg& leg) {
               return !leg.refused && leg.stopped_ringing.value_or(Time::max()) > *call_.abandoned;
             }));
    std::string outcome;
    if (call_.status == 200) {
      outcome = "answered";
      const bool by_north = std::ranges::any_of(
          call_.answers, [](const std::string& tag) { return tag.starts_with("north"); });
      Demand(by_north ? call_.is_north : !MustReachNorth(), "the wrong PSAP answered");
    } else if (waited_for_psap && call_.concluded) {
      outcome = "abandoned by the caller";
    } else if (NodeForgot(end_) && !no_way) {
      outcome = "failed with a node's records lost during set-up";
    } else {
      outcome = "failed with no PSAP to be reached";
      Demand(no_way || (PsapDied(end_) && call_.abandoned),
             absl::StrCat("it ended with ", call_.status, " though a PSAP could be reached"));
      Demand(call_.concluded || NodeForgot(end_) || PsapDied(end_) ||
                 scenario_.pcscf->WasDead(call_.dialled, end_),
             "it had no final response");
    }
    ++judgement_.totals["calls " + outcome];
  }

  void JudgeLeg(const PsapLeg& leg) {
    const Time limit = std::max(leg.arrived, call_.abandoned.value_or(end_)) + kLongestRinging +
                       (NodeForgot(end_) ? 1min : 0min);
    if (leg.psap->Forgot(leg.arrived, Time::max()) && !leg.ended) return;
    if (leg.stopped_ringing.value_or(Time::max()) > limit) {
      ++judgement_.totals["PSAPs left ringing with a node's records lost"];
      Demand(NodeForgot(limit), "a PSAP was left ringing");
    }
    if (!leg.answered) return;
    const bool was_established =
        call_.status == 200 && call_.answers.size() == 1 && call_.answers.contains(leg.tag);
    if (!was_established) {
      Demand(leg.ended || NodeForgot(*leg.answered + kTransaction),
             "a PSAP was left in a call that nobody is in");
    } else if (leg.hung_up && !call_.hung_up) {
      Demand(call_.ended || AnyCscf([&leg](const Actor& node) {
               return node.WasDead(*leg.hung_up, *leg.hung_up + kTransaction);
             }),
             "the PSAP's BYE was lost");
    } else if (call_.hung_up && !leg.ended) {
      // One E-CSCF stands in for the other, and a restart is no excuse.
      const auto was_dead = [this](const Actor& node) {
        return node.WasDead(*call_.hung_up, *call_.hung_up + kTransaction);
      };
      const bool restarted_meanwhile = AnyCscf([this](const Actor& node) {
        return node.Forgot(*call_.hung_up, *call_.hung_up + kTransaction);
      });
      Demand(was_dead(*scenario_.pcscf) ||
                 (was_dead(*scenario_.ecscfs[0]) && was_dead(*scenario_.ecscfs[1])) ||
                 (restarted_meanwhile && scenario_.world.weather.loss != 0),
             "the caller's BYE was lost");
    }
  }

  const Scenario& scenario_;
  const SimulatedCall& call_;
  size_t index_;
  Judgement& judgement_;
  Time end_;
};

// With no Redis here, an LRF that has restarted knows nothing of its earlier numbers.
void JudgeNumbers(const Scenario& scenario, Judgement& judgement) {
  std::multimap<std::string, const SimulatedCall*> users;
  for (const SimulatedCall& call : scenario.ledger) {
    const auto leg = std::ranges::find_if(
        call.legs, [&call](const PsapLeg& each) { return call.answers.contains(each.tag); });
    if (leg != call.legs.end() && !leg->reference.empty() && call.status == 200 &&
        call.answers.size() == 1)
      users.emplace(leg->reference, &call);
  }
  const auto end_of = [](const SimulatedCall& call) {
    Time end = call.hung_up.value_or(Time::max());
    for (const PsapLeg& leg : call.legs) end = std::min(end, leg.hung_up.value_or(end));
    return end;
  };
  for (const auto& [number, call] : users) {
    for (auto [other, last] = users.equal_range(number); other != last; ++other) {
      const Time answered = *other->second->concluded;
      if (other->second != call && *call->concluded < other->second->dialled &&
          answered < end_of(*call) && !scenario.lrf->Forgot(call->dialled, answered))
        judgement.violations.push_back("two calls had the number " + number + " at once");
    }
  }
}

}  // namespace

void Judge(Scenario& scenario, Judgement& judgement) {
  for (size_t index = 0; index < scenario.ledger.size(); ++index)
    CallJudge(scenario, index, judgement).Judge();
  JudgeNumbers(scenario, judgement);
  constexpr std::array kPools = {
      "",      "transactions",  "message bytes", "registrations",
      "calls", "subscriptions", "numbers",       "records for emergencies"};
  for (SimulatedNode& node : scenario.nodes) {
    if (node.engine().records_in_use() + node.engine().bytes_in_use() != 0 ||
        node.free_numbers() != node.numbers())
      judgement.violations.emplace_back("a pool is not full again");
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
