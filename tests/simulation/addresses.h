// Who is where.

#ifndef BLUELIGHT_TESTS_SIMULATION_ADDRESSES_H_
#define BLUELIGHT_TESTS_SIMULATION_ADDRESSES_H_

#include <string_view>

#include "rules/base/endpoint.h"

namespace bluelight {

inline constexpr uint16_t kSipPort = 5060;

inline const Endpoint kPcscfAddress = *Endpoint::Parse("192.0.2.1");
inline const Endpoint kEcscfAddress = *Endpoint::Parse("192.0.2.2");
inline const Endpoint kLrfAddress = *Endpoint::Parse("192.0.2.4");
inline const Endpoint kScscfAddress = *Endpoint::Parse("192.0.2.5");
inline const Endpoint kCoreAddress = *Endpoint::Parse("192.0.2.30");
inline const Endpoint kDefaultPsapAddress = *Endpoint::Parse("203.0.113.20");
inline const Endpoint kNorthPsapAddress = *Endpoint::Parse("203.0.113.21");
// Where a liar wants messages to go. The second stands in Contact, and so may be passed on.
inline constexpr const char* kDecoy = "203.0.113.66";
inline constexpr const char* kDecoyContact = "203.0.113.67";

// Handsets are in 198.18.0.0/15, or behind the NATs of 198.51.100.0/24.
[[nodiscard]] inline bool IsHandset(const Endpoint& endpoint) {
  return endpoint.address.octets()[0] == 198;
}
[[nodiscard]] inline bool IsNat(const Endpoint& endpoint) {
  return IsHandset(endpoint) && endpoint.address.octets()[1] == 51;
}
[[nodiscard]] inline bool IsServer(const Endpoint& endpoint) {
  return endpoint.address.octets()[1] == 0 &&
         (endpoint.address.octets()[0] == 192 || endpoint.address == kDefaultPsapAddress.address ||
          endpoint.address == kNorthPsapAddress.address);
}

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_ADDRESSES_H_
