// What a role keeps of an initial request, for the later messages of its transaction and its call.

#ifndef BLUELIGHT_RULES_TRANSACTION_ROLE_DATA_H_
#define BLUELIGHT_RULES_TRANSACTION_ROLE_DATA_H_

#include <string_view>

namespace bluelight {

struct RoleData {
  // A P-Charging-Vector value. It is also reported to the host.
  std::string_view charging_vector;
  std::string_view hidden_from;   // The caller's own From value, if privacy has replaced it.
  std::string_view called_party;  // The URI that is asserted in a called handset's responses.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_ROLE_DATA_H_
