// Which clause is behind a line that we have added, changed or removed: of TS 24.229, unless it
// names an RFC.

#ifndef BLUELIGHT_TOOLS_PAGE_CLAUSES_H_
#define BLUELIGHT_TOOLS_PAGE_CLAUSES_H_

#include <string>
#include <string_view>

#include "tools/page/ladder.h"

namespace bluelight {

// Empty if it has none of its own.
[[nodiscard]] std::string ClauseOfEdit(const Arrow& arrow, std::string_view line,
                                       bool is_start_line);
// For a request of the test handset's.
[[nodiscard]] std::string ClauseOfHandsetLine(const Arrow& arrow, std::string_view line,
                                              bool is_start_line);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_CLAUSES_H_
