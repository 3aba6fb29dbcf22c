// What may not cross between a handset and the network, in any message (TS 24.229 4.4, 5.2.1).
// docs/reliability.md shows the table.

#ifndef BLUELIGHT_RULES_IMS_TRUST_BOUNDARY_H_
#define BLUELIGHT_RULES_IMS_TRUST_BOUNDARY_H_

#include "parser/editor.h"
#include "rules/base/priority.h"

namespace bluelight {

// Removes what only the network may say. A malformed value goes too if it might be read as such.
void ScreenFromHandset(Editor& editor);

// Removes what only the network may know. `priority` is that of the message's call.
void ScreenTowardsHandset(Editor& editor, Priority priority);

// Removes those parameters from the URIs in `text`, also from a number in the user part.
void RemoveUriParameters(Editor& editor, std::string_view text,
                         std::initializer_list<std::string_view> names);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_IMS_TRUST_BOUNDARY_H_
