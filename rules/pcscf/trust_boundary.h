// What may not cross between a handset and the network, in any message (TS 24.229 5.2.1).

#ifndef BLUELIGHT_RULES_PCSCF_TRUST_BOUNDARY_H_
#define BLUELIGHT_RULES_PCSCF_TRUST_BOUNDARY_H_

#include "bluelight/editor.h"

namespace bluelight {

// Removes what only the network may say. A malformed value goes too if it might be read as such.
void ScreenFromHandset(Editor& editor);

void ScreenTowardsHandset(Editor& editor);

// A sender's identity leaves the trust domain only if the sender allows it (RFC 3325 7).
void HonourPrivacy(Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PCSCF_TRUST_BOUNDARY_H_
