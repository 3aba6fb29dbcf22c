#include "rules/base/date_time.h"

#include <algorithm>

#include "parser/text.h"

namespace bluelight {

std::optional<std::chrono::sys_seconds> ParseDateTime(std::string_view text) {
  text = Trim(text);
  bool fine = true;
  // Takes a number of that many digits, after one of `separators` if there are any.
  const auto take = [&](std::string_view separators, size_t digits, uint32_t highest) {
    const size_t skipped = separators.empty() ? 0 : 1;
    fine = fine && text.size() >= skipped + digits &&
           (skipped == 0 || separators.find(text[0]) != std::string_view::npos);
    const std::optional<uint32_t> number =
        fine ? ParseDecimal(text.substr(skipped, digits), highest) : std::nullopt;
    fine = number.has_value();
    if (fine) text.remove_prefix(skipped + digits);
    return static_cast<int>(number.value_or(0));
  };
  const std::chrono::year_month_day date{std::chrono::year(take("", 4, 9999)),
                                         std::chrono::month(take("-", 2, 12)),
                                         std::chrono::day(take("-", 2, 31))};
  std::chrono::seconds time = std::chrono::hours(take("Tt ", 2, 24));
  time += std::chrono::minutes(take(":", 2, 59));
  time += std::chrono::seconds(take(":", 2, 60));
  if (text.starts_with('.'))
    text.remove_prefix(std::min(text.find_first_not_of("0123456789", 1), text.size()));
  if (!text.empty() && !EqualsIgnoreCase(text, "z")) {
    const int sign = text.starts_with('-') ? -1 : 1;
    time -= sign * std::chrono::hours(take("+-", 2, 14));
    time -= sign * std::chrono::minutes(take(text.starts_with(':') ? ":" : "", 2, 59));
    fine = fine && text.empty();
  }
  if (!fine || !date.ok()) return std::nullopt;
  return std::chrono::sys_days(date) + time;
}

}  // namespace bluelight
