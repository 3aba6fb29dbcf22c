// The identifiers by which emergency networks log a call and its incident (NENA-STA-010 2.1.6,
// 2.1.7; ETSI TS 103 479 6.1.2).

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_CALL_IDENTIFIERS_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_CALL_IDENTIFIERS_H_

#include "parser/editor.h"
#include "rules/core/context.h"

namespace bluelight {

// Adds each of the two as Call-Info. One that the LRF's Call-Info `given` has is left to that, and
// so is one that the request has, unless `replaces`. Returns whether it has added any.
bool AddCallIdentifiers(const Context& context, uint64_t serial, std::string_view given,
                        bool replaces, Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_CALL_IDENTIFIERS_H_
