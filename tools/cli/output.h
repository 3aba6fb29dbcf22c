// Printing text that came from a message, so that it stays text.

#ifndef BLUELIGHT_TOOLS_CLI_OUTPUT_H_
#define BLUELIGHT_TOOLS_CLI_OUTPUT_H_

#include <string>
#include <string_view>

#include "dataplane/services/logs/json.h"
#include "rules/base/role_kind.h"
#include "rules/core/reports.h"
#include "rules/load/load.h"

namespace bluelight {

// For a terminal or a log: control characters and broken UTF-8 become \xNN.
[[nodiscard]] std::string Printable(std::string_view text);

[[nodiscard]] Json ToJson(const Diagnostic& diagnostic);
[[nodiscard]] Json ToJson(const Decision& decision);

// Such as "P-CSCF".
[[nodiscard]] std::string_view RoleTitle(RoleKind role);
// One line, such as "E-CSCF: to sip:north@192.0.2.21 (cell 001-01-0A1B-1F4C02 matches
// 001-01-0A1B)".
[[nodiscard]] std::string Summary(const Decision& decision);

// A message's first line, without the SIP version.
[[nodiscard]] std::string_view Headline(std::string_view message);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_CLI_OUTPUT_H_
