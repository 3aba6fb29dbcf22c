// Real numbers in text, read with no locale.

#ifndef BLUELIGHT_RULES_BASE_NUMBERS_H_
#define BLUELIGHT_RULES_BASE_NUMBERS_H_

#include <charconv>
#include <cmath>
#include <optional>

#include "parser/text.h"

namespace bluelight {

// Nothing unless the whole text is one finite number.
[[nodiscard]] inline std::optional<double> ParseReal(std::string_view text) {
  text = Trim(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_NUMBERS_H_
