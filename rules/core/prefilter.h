// Vector searches for the few bytes without which a message cannot have priority. They may give
// false positives, but no false negatives.

#ifndef BLUELIGHT_RULES_CORE_PREFILTER_H_
#define BLUELIGHT_RULES_CORE_PREFILTER_H_

#include <string_view>

namespace bluelight {

// Looks for a semicolon and "so", in any letter case or with an escape.
[[nodiscard]] bool MayHoldSosParameter(std::string_view bytes);
// Looks for the colon of a URI scheme, followed by the first two characters of a dialog token.
[[nodiscard]] bool MayHoldDialogToken(std::string_view bytes);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_PREFILTER_H_
