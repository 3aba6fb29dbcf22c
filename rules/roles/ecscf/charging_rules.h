// What the E-CSCF does with the charging headers (TS 24.229 5.11.2 steps 2 to 4, and the paragraphs
// after step 13). `stored` is the vector that it keeps for the call.

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_CHARGING_RULES_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_CHARGING_RULES_H_

#include "rules/ims/charging.h"

namespace bluelight {

// Edits any request towards the callee.
void ChargeRequest(const Context& context, CallTraits traits, std::string_view stored,
                   bool is_initial, Editor& editor);
// Edits any response towards the caller.
void ChargeResponse(const Context& context, std::string_view stored, Editor& editor);

// Writes `stored` with what a later message adds to it: a response's term-ioi, or a request's
// access network charging information. Writes nothing if it adds nothing.
void UpdateStoredVector(Writer& out, std::string_view stored, const Message& message);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_CHARGING_RULES_H_
