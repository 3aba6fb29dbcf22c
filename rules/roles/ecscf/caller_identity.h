// The identity that a PSAP is given for the caller (TS 24.229 5.11.2 steps 11 and 12,
// 5.11.3 step c).

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_CALLER_IDENTITY_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_CALLER_IDENTITY_H_

#include <optional>

#include "parser/editor.h"
#include "rules/core/context.h"

namespace bluelight {

// The last seven digits of the IMEI or MEID in a request's Contact. Nothing if it has neither.
[[nodiscard]] std::optional<uint32_t> DeviceDigits(const Message& request);

struct IdentityEdits {
  std::string_view
      reference;  // From the LRF, as a P-Asserted-Identity value with or without brackets.
  bool callback_number = false;  // This and `category` apply only if policy asks for them too.
  bool category = false;
};

void EditAssertedIdentity(const Context& context, const IdentityEdits& edits, Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_CALLER_IDENTITY_H_
