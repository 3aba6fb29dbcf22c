// Keeps one source from filling the emergency lane. What it sends beyond its rate goes to the
// excess lane, where it is still served, but not ahead of anybody else.

#ifndef BLUELIGHT_RULES_CORE_THROTTLE_H_
#define BLUELIGHT_RULES_CORE_THROTTLE_H_

#include "rules/base/slab.h"
#include "rules/core/triage.h"

namespace bluelight {

class Throttle {
 public:
  // Charges an emergency message to its source, and moves it to the excess lane if need be.
  void Charge(const Config& config, const Flow& source, Time now, Triage& triage) {
    if (triage.lane != Lane::kEmergency) return;
    const Endpoint sender = triage.behind.value_or(source.remote);
    if (!IsNetwork(config, sender, triage) && !Take(config, sender.address, now))
      triage.lane = Lane::kExcess;
  }
  [[nodiscard]] bool IsOverRate(const IpAddress& source, Time now) const;

 private:
  static constexpr size_t kSlots = kBuiltForFuzzing ? 64 : 16384;
  static constexpr Duration kBurst = std::chrono::seconds(2);  // It may send this much at once.
  static constexpr Duration kLongestDebt = std::chrono::seconds(1);

  [[nodiscard]] static bool IsNetwork(const Config& config, const Endpoint& sender,
                                      const Triage& triage) {
    const RoutingToken& token = triage.token;
    const bool is_next_hop = triage.has_token && !token.downstream_is_handset() &&
                             sender.address == token.downstream.remote.address;
    const bool is_psap =
        triage.has_token && triage.is_from_psap && token.direction != Direction::kOwn;
    return is_next_hop || is_psap || config.Trusts(sender);
  }
  [[nodiscard]] bool Take(const Config& config, const IpAddress& source, Time now);
  [[nodiscard]] std::array<uint32_t, 2> SlotsOf(const IpAddress& source) const;

  // Until when each slot's sources have paid. A source has two, and is judged by the better, so it
  // is all but never blamed for another's flood.
  Slab<Time> paid_until_ = Slab<Time>(kSlots);
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_THROTTLE_H_
