// Headers that must not pass the P-CSCF (TS 24.229 4.4), with values by which they can be found.

#ifndef BLUELIGHT_TESTS_SIMULATION_TRUST_DOMAIN_H_
#define BLUELIGHT_TESTS_SIMULATION_TRUST_DOMAIN_H_

#include <string>

#include "tests/simulation/world.h"

namespace bluelight {

// One line, by chance, that a handset has no right to send.
[[nodiscard]] std::string ForgedHeader(World& world);
// One line, by chance, that the network keeps from handsets.
[[nodiscard]] std::string HiddenHeader(World& world, bool for_response);

// The name of such a header in a message, or nothing.
[[nodiscard]] std::string FindForgedHeader(const std::string& message);
[[nodiscard]] std::string FindHiddenHeader(const std::string& message);
// The name of the first header that has this text, or nothing.
[[nodiscard]] std::string HeaderWith(const std::string& message, std::string_view text);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_TRUST_DOMAIN_H_
