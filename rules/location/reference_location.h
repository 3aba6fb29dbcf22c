// Where a subscriber's fixed line is, for an E-CSCF that stands beside the S-CSCF
// (TS 24.229 5.11.2 step 5a).

#ifndef BLUELIGHT_RULES_LOCATION_REFERENCE_LOCATION_H_
#define BLUELIGHT_RULES_LOCATION_REFERENCE_LOCATION_H_

#include "parser/editor.h"
#include "rules/core/context.h"

namespace bluelight {

// The asserted caller, if it has a reference location. Else null.
[[nodiscard]] const Subscriber* FindFixedLine(const Config& config, const Message& request);

// Adds the caller's reference location to P-Access-Network-Info, if neither the handset nor the
// P-CSCF has given a location.
void AddReferenceLocation(const Context& context, Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_REFERENCE_LOCATION_H_
