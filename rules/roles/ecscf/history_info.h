// Tells a PSAP where else its request has been sent, and why it moved on (RFC 7044).

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_HISTORY_INFO_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_HISTORY_INFO_H_

#include "parser/editor.h"
#include "rules/core/context.h"

namespace bluelight {

// `history` is the text of an `AttemptHistory`, and `psap` the URI that is tried now. With
// `replaces`, the request's own entries are being removed, and ours start afresh.
void AddHistoryInfo(const Context& context, std::string_view history, std::string_view psap,
                    bool replaces, Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_HISTORY_INFO_H_
