// Vector searches for the few bytes without which a message cannot have priority. Each may also be
// true by chance.

#ifndef BLUELIGHT_RULES_CORE_PREFILTER_H_
#define BLUELIGHT_RULES_CORE_PREFILTER_H_

#include <string_view>

namespace bluelight {

// A semicolon and "so", in any letter case or with an escape.
[[nodiscard]] bool MayHoldSosParameter(std::string_view bytes);
// The colon of a scheme, and the first two characters of such a token.
[[nodiscard]] bool MayHoldDialogToken(std::string_view bytes);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_PREFILTER_H_
