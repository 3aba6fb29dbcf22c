#include "tests/simulation/call_judge.h"

#include <absl/strings/str_replace.h>

#include <algorithm>

namespace bluelight {
namespace {

// A next hop that has failed is avoided for three probe intervals after it.
constexpr Duration kGrudge = 45s;
// A CANCEL may have to wait for the next minute's 180, and after a restart for one more.
constexpr Duration kLongestRinging = 110s;
constexpr Duration kTransaction = 33s;
// A connection that has gone silent may still be taken for a good one.
constexpr Duration kUnnoticed = 10s;

class CallJudge {
 public:
  CallJudge(const Scenario& scenario, size_t index, Judgement& judgement)
      : scenario_(scenario),
        call_(scenario.ledger[index]),
        caller_(call_.caller),
        where_(call_.whereabouts),
        index_(index),
        judgement_(judgement),
        end_(call_.concluded.value_or(call_.dialled + 2min)) {}

  void Judge() {
    JudgeOutcome();
    Demand(call_.answers.size() <= 1, "it was answered twice",
           {{NodeForgot(end_ + kTransaction), "records were lost"},
            {PsapDied(end_ + kTransaction), "a PSAP died"}});
    JudgeAttempts();
    for (const PsapDialog& at_psap : call_.psap_dialogs) JudgeDialog(at_psap);
  }

 private:
  void Demand(bool holds, const std::string& violation,
              std::initializer_list<Excuse> excuses = {}) {
    judgement_.Demand(index_, holds, violation, excuses);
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
    return std::ranges::any_of(call_.psap_dialogs, [until](const PsapDialog& at_psap) {
      return at_psap.psap->Forgot(at_psap.arrived, until);
    });
  }
  [[nodiscard]] bool Impaired(const Actor& actor) const {
    return actor.WasImpaired(call_.dialled - kGrudge, end_) || actor.Forgot(call_.dialled, end_);
  }
  [[nodiscard]] bool Unavailable(const Actor& psap) const {
    return Impaired(psap) ||
           std::ranges::any_of(call_.psap_dialogs, [&psap](const PsapDialog& at_psap) {
             return at_psap.psap == &psap && at_psap.refused;
           });
  }
  // No server stood between this call and that PSAP.
  [[nodiscard]] bool IsWayClear(const Actor& psap) const {
    const auto lacked_name = [this](const SimulatedNode* node) {
      return !node->KnewNorth(call_.dialled, end_);
    };
    return !Unavailable(psap) && scenario_.world.weather.loss == 0 &&
           !(scenario_.has_lrf && Impaired(*scenario_.lrf)) &&
           !AnyCscf([this](const Actor& node) { return Impaired(node); }) && !NodeForgot(end_) &&
           !(scenario_.has_lookups && std::ranges::any_of(scenario_.ecscfs, lacked_name));
  }
  // A vague position counts only if the cell has no PSAP.
  [[nodiscard]] bool PositionCounts() const {
    return where_.given != Whereabouts::Given::kNot && !(where_.is_vague && call_.is_north);
  }
  [[nodiscard]] bool MustBeMapped() const { return PositionCounts() && where_.MustBeMapped(); }
  [[nodiscard]] bool MustReachNorth() const {
    const bool is_best =
        MustBeMapped() ? where_.is_north : call_.is_north && (where_.is_north || !PositionCounts());
    return is_best && IsWayClear(scenario_.north);
  }

  // Finding that out takes longer than a probe, an LRF or a PSAP is given.
  [[nodiscard]] Excuse SilentStream() const {
    return {std::ranges::any_of(scenario_.streams.failures,
                                [this](const Streams::Failure& failure) {
                                  return failure.is_silent && failure.time <= end_ &&
                                         failure.time >= call_.dialled - kGrudge;
                                }),
            "a stream went silent"};
  }
  [[nodiscard]] bool Uses(const Hop& hop) const {
    return std::ranges::any_of(call_.attempts, [&hop](const auto& each) {
      return HopBetween(each.second.from, each.second.to) == hop;
    });
  }
  [[nodiscard]] bool HasLaterAttempt(const Attempt& attempt) const {
    return std::ranges::any_of(call_.attempts, [&attempt](const auto& each) {
      return each.second.from == attempt.from && each.second.sent > attempt.sent;
    });
  }
  // A message gets one new connection.
  [[nodiscard]] Excuse TwoFailedStreams(Time from, Time to) const {
    bool twice = caller_.MovesBetween(from - kUnnoticed, to) > 1;
    std::map<Hop, Time> first;
    for (const Streams::Failure& failure : scenario_.streams.failures) {
      if (failure.time >= from - kUnnoticed && failure.time <= to &&
          failure.priority == Priority::kEmergency && Uses(failure.hop))
        twice |= first.emplace(failure.hop, failure.time).first->second != failure.time;
    }
    return {twice, "one hop failed twice"};
  }
  // It had moved, and had not yet shown the P-CSCF where to.
  [[nodiscard]] Excuse CallerOutOfReach(Time from, Time to) const {
    const bool has_record = !scenario_.pcscf->Forgot(call_.dialled, to);
    const bool is_known = std::ranges::any_of(call_.refreshes, [&](const Proof& proof) {
      return proof.confirmed <= from && caller_.MovesBetween(proof.sent, to) == 0 &&
             (has_record || proof.sent == call_.dialled);
    });
    return {caller_.profile.nat != 0 && !is_known, "the caller had moved behind its NAT"};
  }
  // What is for the caller then follows the other, who is still about.
  [[nodiscard]] Excuse TakenForAnother() const {
    const auto is_another = [this](const Assertion& each) {
      return each.user && each.user != index_ &&
             scenario_.ledger[*each.user].caller.left.value_or(Time::max()) + kUnnoticed >
                 call_.dialled;
    };
    return {std::ranges::any_of(caller_.assertions, is_another),
            "the caller was taken for another"};
  }
  [[nodiscard]] Excuse SharedPlace() const {
    return {
        (!caller_.predecessors.empty() && caller_.MovesBetween(call_.dialled, Time::max()) != 0) ||
            caller_.was_impersonated,
        "the node could not tell the caller from another"};
  }

  // That the call went on to another server does not make up for the first.
  void JudgeAttempts() {
    std::set<std::pair<uint64_t, uint64_t>> tried;
    for (const auto& [branch, attempt] : call_.attempts) {
      Demand(tried.emplace(KeyOf(attempt.from), KeyOf(attempt.to)).second,
             "a target was tried twice", {{NodeForgot(end_ + kTransaction), "records were lost"}});
      if (attempt.arrived || attempt.by_udp) continue;
      const Time until = attempt.sent + kUnnoticed;
      const auto is_impaired = [&](const Endpoint& address) {
        const Actor& server = scenario_.world.ActorAt(address);
        return server.WasImpaired(attempt.sent - kConnectTimeout, until) ||
               server.Forgot(attempt.sent, until);
      };
      if (is_impaired(attempt.from) || is_impaired(attempt.to)) continue;
      Demand(false, "an INVITE was lost with its stream",
             {{attempt.to == kLrfAddress && SilentStream().applies, "an LRF is not waited for"},
              {call_.abandoned.value_or(until) < until, "the caller had given up"},
              {call_.status == 200 && end_ < until && !HasLaterAttempt(attempt),
               "an earlier target answered"},
              {NodeForgot(until), "records were lost"},
              TwoFailedStreams(attempt.sent, until)});
    }
  }

  void JudgeOutcome() {
    const bool no_way = scenario_.pcscf->WasImpaired(call_.dialled, end_) ||
                        (Impaired(*scenario_.ecscfs[0]) && Impaired(*scenario_.ecscfs[1])) ||
                        (Unavailable(scenario_.fallback) && !MustReachNorth());
    // A PSAP that rings may take its time. So may the network, for a few timeouts.
    const bool waited_for_psap =
        call_.abandoned && (*call_.abandoned < call_.dialled + 10s ||
                            std::ranges::any_of(
                                call_.psap_dialogs,
                                [this](const PsapDialog& at_psap) {
                                  return !at_psap.refused && at_psap.stopped_ringing.value_or(
                                                                 Time::max()) > *call_.abandoned;
                                }));
    const Excuse twice = TwoFailedStreams(call_.dialled, end_);
    std::string outcome;
    if (call_.status == 200) {
      outcome = "answered";
      const bool by_north = std::ranges::any_of(
          call_.answers, [](const std::string& tag) { return tag.starts_with("north"); });
      Demand(call_.is_north || (PositionCounts() && where_.is_north) || !by_north,
             "the wrong PSAP answered");
      const bool is_mapped =
          MustBeMapped() && IsWayClear(where_.is_north ? scenario_.north : scenario_.fallback);
      Demand(!is_mapped || where_.is_north || !by_north, "the cell beat the position",
             {SilentStream(), twice});
      judgement_.totals["calls that LoST had to route"] += is_mapped ? 1 : 0;
      Demand(by_north || !MustReachNorth(), "the default PSAP answered", {SilentStream(), twice});
    } else if (waited_for_psap && call_.concluded) {
      outcome = "abandoned by the caller";
    } else if (NodeForgot(end_) && !no_way) {
      outcome = "failed with a node's records lost during set-up";
    } else {
      outcome = "failed with no PSAP to be reached";
      const Excuse silent = SilentStream();
      const Excuse unheard = {!call_.concluded && TakenForAnother().applies,
                              TakenForAnother().what};
      Demand(no_way || (PsapDied(end_) && call_.abandoned),
             absl::StrCat("it ended with ", call_.status, " though a PSAP could be reached"),
             {{silent.applies && Unavailable(scenario_.fallback), silent.what}, twice, unheard});
      Demand(call_.concluded || NodeForgot(end_) || PsapDied(end_) ||
                 scenario_.pcscf->WasDead(call_.dialled, end_),
             "it had no final response", {twice, unheard});
    }
    ++judgement_.totals["calls " + outcome];
  }

  void JudgePositions(const PsapDialog& at_psap) {
    const std::string own = where_.PositionOf(index_) + ";";
    Demand(absl::StrReplaceAll(at_psap.positions, {{own, ""}}).empty(),
           "a PSAP was given another's position");
    Demand(where_.given != Whereabouts::Given::kByValue || at_psap.positions.starts_with(own),
           "a PSAP was not given the caller's position");
    judgement_.totals["positions given to a PSAP"] += at_psap.positions.size() / own.size();
  }

  void JudgeDialog(const PsapDialog& at_psap) {
    JudgePositions(at_psap);
    const Time limit = std::max(at_psap.arrived, call_.abandoned.value_or(end_)) + kLongestRinging +
                       (NodeForgot(end_) ? 1min : 0min);
    if (at_psap.psap->Forgot(at_psap.arrived, Time::max()) && !at_psap.ended) return;
    if (at_psap.stopped_ringing.value_or(Time::max()) > limit) {
      Demand(false, "a PSAP was left ringing",
             {{NodeForgot(limit), "records were lost"}, TwoFailedStreams(at_psap.arrived, limit)});
    }
    if (!at_psap.answered) return;
    const bool was_established =
        call_.status == 200 && call_.answers.size() == 1 && call_.answers.contains(at_psap.tag);
    if (!was_established) {
      const Time until = *at_psap.answered + kTransaction;
      Demand(at_psap.ended.has_value(), "a PSAP was left in a call that nobody is in",
             {{NodeForgot(until), "records were lost"},
              TwoFailedStreams(*at_psap.answered, until),
              TakenForAnother()});
    } else if (at_psap.hung_up && !call_.ended &&
               call_.hung_up.value_or(Time::max()) > *at_psap.hung_up + kTransaction) {
      JudgeLostPsapBye(*at_psap.hung_up, *at_psap.hung_up + kTransaction);
    } else if (call_.hung_up && !at_psap.ended) {
      JudgeLostCallerBye(*call_.hung_up, *call_.hung_up + kTransaction);
    }
  }

  void JudgeLostPsapBye(Time from, Time to) {
    Demand(false, "the PSAP's BYE was lost",
           {{AnyCscf([&](const Actor& node) { return node.WasDead(from, to); }), "a node was dead"},
            {PsapDied(to), "it died before it had delivered it"},
            {scenario_.pressure == Pressure::kEmergencyRecords, "records were lost"},
            CallerOutOfReach(from, to),
            TakenForAnother(),
            SharedPlace(),
            TwoFailedStreams(from, to)});
  }

  // One E-CSCF stands in for the other, and a restart alone is no excuse.
  void JudgeLostCallerBye(Time from, Time to) {
    const auto was_dead = [&](const Actor& node) { return node.WasDead(from, to); };
    const bool restarted = AnyCscf([&](const Actor& node) { return node.Forgot(from, to); });
    Demand(false, "the caller's BYE was lost",
           {{was_dead(*scenario_.pcscf) ||
                 (was_dead(*scenario_.ecscfs[0]) && was_dead(*scenario_.ecscfs[1])),
             "a role was dead"},
            {restarted && (scenario_.world.weather.loss != 0 || scenario_.has_streams),
             "a node restarted before it had delivered it"},
            {scenario_.pressure == Pressure::kEmergencyRecords && AnyCscf(was_dead),
             "records were lost while a node was dead"},
            SharedPlace(),
            TwoFailedStreams(from, to)});
  }

  const Scenario& scenario_;
  const SimulatedCall& call_;
  const HandsetRecord& caller_;
  const Whereabouts& where_;
  size_t index_;
  Judgement& judgement_;
  Time end_;
};

}  // namespace

void JudgeCall(const Scenario& scenario, size_t index, Judgement& judgement) {
  CallJudge(scenario, index, judgement).Judge();
}

}  // namespace bluelight
