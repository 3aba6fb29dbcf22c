// The subscriber of each handset.

#ifndef BLUELIGHT_TESTS_SIMULATION_SUBSCRIBER_H_
#define BLUELIGHT_TESTS_SIMULATION_SUBSCRIBER_H_

#include <optional>
#include <string>

namespace bluelight {

// In angle brackets.
[[nodiscard]] std::string IdentityOf(size_t handset);
[[nodiscard]] std::string NumberOf(size_t handset);
// The handset whose identity stands first in that text.
[[nodiscard]] std::optional<size_t> UserIn(const std::string& text);
// With no nonce it only names the private identity (TS 24.229 5.1.1.2.2).
[[nodiscard]] std::string AuthorizationLine(size_t handset, const std::string& nonce);
// The table of our own S-CSCF.
[[nodiscard]] std::string SubscribersCsv(size_t count);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_SUBSCRIBER_H_
