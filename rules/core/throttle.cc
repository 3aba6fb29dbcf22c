#include "rules/core/throttle.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <cstring>

namespace bluelight {

// An IPv6 handset has a whole /64 to choose its addresses from. Our own address salts the hash.
std::array<uint32_t, 2> Throttle::SlotsOf(const IpAddress& source) const {
  uint64_t part = 0;
  std::memcpy(&part, &source.bytes[source.is_v4() ? 8 : 0], sizeof part);
  const size_t hash = absl::HashOf(paid_until_.data(), part);
  return {static_cast<uint32_t>(hash % kSlots), static_cast<uint32_t>((hash >> 32U) % kSlots)};
}

bool Throttle::IsOverRate(const IpAddress& source, Time now) const {
  const auto [first, second] = SlotsOf(source);
  return std::min(paid_until_[first], paid_until_[second]) >= now + kBurst;
}

bool Throttle::Take(const Config& config, const IpAddress& source, Time now) {
  const auto [first, second] = SlotsOf(source);
  const Time paid = std::max(now, std::min(paid_until_[first], paid_until_[second]));
  // The excess is charged too. A source that went to and fro between the lanes would overtake
  // itself.
  const Duration price =
      Duration(std::chrono::seconds(1)) / config.limits.emergency_rate_per_source;
  const Time next = std::min(paid + price, now + kBurst + kLongestDebt);
  for (const uint32_t slot : {first, second}) paid_until_[slot] = std::max(paid_until_[slot], next);
  return paid < now + kBurst;
}

}  // namespace bluelight
