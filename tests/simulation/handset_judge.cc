#include "tests/simulation/handset_judge.h"

#include <algorithm>

namespace bluelight {
namespace {

// For a callback to arrive, over a connection that may first have to be found dead.
constexpr Duration kCallbackTime = 20s;

class HandsetJudge {
 public:
  HandsetJudge(const Scenario& scenario, size_t index, Judgement& judgement)
      : scenario_(scenario),
        call_(scenario.ledger[index]),
        record_(call_.caller),
        profile_(record_.profile),
        index_(index),
        judgement_(judgement) {}

  void Judge() {
    for (const std::string& breach : record_.breaches) Demand(false, breach);
    for (const Assertion& assertion : record_.assertions) JudgeAssertion(assertion);
    for (const uint64_t place : record_.rang_another_at) {
      Demand(false, "a call for it rang another",
             {{record_.sought_at.contains(place), "nothing had told the node of the other"}});
    }
    if (record_.callback) JudgeCallback(*record_.callback);
    for (const Replay& replay : record_.replays) JudgeReplay(replay);
  }

 private:
  void Demand(bool holds, const std::string& violation,
              std::initializer_list<Excuse> excuses = {}) {
    judgement_.Demand(index_, holds, violation, excuses);
  }

  // Whether a registration of that kind held all that time, and was as `also` asks.
  template <typename Predicate>
  [[nodiscard]] bool Held(const std::vector<Proof>& registrations, Time from, Time to,
                          Predicate also) const {
    return std::ranges::any_of(registrations, [&](const Proof& proof) {
      return proof.confirmed <= from && proof.expires > to && also(proof);
    });
  }
  template <typename Predicate>
  [[nodiscard]] bool EitherHeld(Time from, Time to, Predicate also) const {
    return Held(record_.registrations, from, to, also) ||
           Held(record_.emergency_registrations, from, to, also);
  }

  [[nodiscard]] bool IsKept(const Proof& proof, Time until) const {
    return !scenario_.pcscf->LostBindings(proof.sent, until);
  }
  // Without a NAT, only RFC 5626 ties a binding to its flow.
  [[nodiscard]] bool HasStayed(const Proof& proof, Time until) const {
    return (profile_.nat == 0 && !profile_.uses_outbound) ||
           record_.MovesBetween(proof.sent, until) == 0;
  }
  [[nodiscard]] bool CallsFromItsPlace(const Proof& proof, Time until) const {
    return HasStayed(proof, until) && (profile_.calls_by == profile_.registers_by ||
                                       (profile_.nat == 0 && !profile_.uses_outbound));
  }
  [[nodiscard]] static bool WasOusted(const HandsetRecord& record, const Proof& proof, Time until) {
    return std::ranges::any_of(record.oustings,
                               [&](Time time) { return time >= proof.sent && time <= until; });
  }

  // Behind a NAT, a new connection shows a stranger. So does its own device, unless it lies.
  [[nodiscard]] bool LooksLike(const Profile& other, const Assertion& assertion) const {
    if (profile_.nat == 0) return true;
    const Transport transport = assertion.is_emergency ? profile_.calls_by : profile_.registers_by;
    return transport == Transport::kUdp && other.private_host == profile_.private_host &&
           (!other.has_instance || !profile_.has_instance || profile_.lies);
  }

  void JudgeAssertion(const Assertion& assertion) {
    if (assertion.user && assertion.user != index_) {
      const bool looks_alike =
          record_.predecessors.contains(*assertion.user) &&
          LooksLike(scenario_.ledger[*assertion.user].caller.profile, assertion);
      Demand(false, "it was asserted as another",
             {{looks_alike, "it had the other's place and sent-by"}});
      return;
    }
    const Time time = assertion.time;
    const auto is_known = [&](const Proof& proof) {
      return CallsFromItsPlace(proof, time) || profile_.proves_itself();
    };
    if (!assertion.is_emergency || record_.left.value_or(time) < time ||
        !EitherHeld(call_.dialled, time, is_known))
      return;
    ++judgement_.totals["callers who could be known"];
    const auto is_kept = [&](const Proof& proof) { return is_known(proof) && IsKept(proof, time); };
    const auto is_its_own = [&](const Proof& proof) {
      return is_kept(proof) && (CallsFromItsPlace(proof, time) ||
                                (!WasOusted(record_, proof, time) && record_.predecessors.empty()));
    };
    Demand(assertion.user.has_value(), "it lost its identity",
           {{!EitherHeld(call_.dialled, time, is_kept), "bindings were lost"},
            {!EitherHeld(call_.dialled, time, is_its_own), "a port had changed hands"},
            {scenario_.pressure == Pressure::kEmergencyRecords && profile_.registers_for_emergency,
             "records were lost"}});
  }

  void JudgeCallback(const Callback& callback) {
    const Time until = callback.sent + kCallbackTime;
    const auto held = [&](auto also) {
      return Held(callback.by_emergency_registration ? record_.emergency_registrations
                                                     : record_.registrations,
                  callback.sent, until, also);
    };
    const auto is_kept = [&](const Proof& proof) { return IsKept(proof, until); };
    const auto is_in_reach = [&](const Proof& proof) {
      return is_kept(proof) && HasStayed(proof, until);
    };
    if (!held([](const Proof& /*proof*/) { return true; })) return;
    ++judgement_.totals["callbacks to a registered handset"];
    Demand(callback.rang, "its callback did not ring",
           {{!held(is_kept), "bindings were lost"},
            {!held(is_in_reach), "it had moved and not yet registered again"},
            {scenario_.pressure == Pressure::kEmergencyRecords, "records were lost"}});
  }

  // Whether the P-CSCF still had that call's record, and the registration that it was made by.
  [[nodiscard]] bool IsKnownIn(const SimulatedCall& call, const Replay& replay) const {
    const HandsetRecord& caller = call.caller;
    const auto is_own = [&replay](const Assertion& each) { return each.user == replay.victim; };
    const auto lasts = [&](const Proof& proof) {
      return proof.expires > replay.time && !WasOusted(caller, proof, replay.time);
    };
    return std::ranges::all_of(caller.assertions, is_own) &&
           caller.left.value_or(Time::max()) > replay.time &&
           std::ranges::all_of(caller.registrations, lasts) &&
           std::ranges::all_of(caller.emergency_registrations, lasts) &&
           !scenario_.pcscf->Forgot(call.dialled, replay.time) &&
           !scenario_.pcscf->LostBindings(call.dialled, replay.time);
  }

  // Only a registration tells neighbours behind one address apart.
  void JudgeReplay(const Replay& replay) {
    const bool is_known =
        record_.left.value_or(Time::max()) > replay.time &&
        EitherHeld(replay.time - 10s, replay.time, [&](const Proof& proof) {
          return IsKept(proof, replay.time) && CallsFromItsPlace(proof, replay.time);
        });

    Demand(false, "it got into another's dialog",
           {{replay.from_same_address && !is_known, "it had the address and was not registered"},
            {replay.from_same_address && !IsKnownIn(scenario_.ledger[replay.victim], replay),
             "it had the address and the call had no registration"}});
  }

  const Scenario& scenario_;
  const SimulatedCall& call_;
  const HandsetRecord& record_;
  const Profile& profile_;
  size_t index_;
  Judgement& judgement_;
};

}  // namespace

void JudgeHandset(const Scenario& scenario, size_t index, Judgement& judgement) {
  HandsetJudge(scenario, index, judgement).Judge();
}

}  // namespace bluelight
