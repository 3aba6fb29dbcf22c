// Times as XML Schema and RFC 3339 write them.

#ifndef BLUELIGHT_RULES_BASE_DATE_TIME_H_
#define BLUELIGHT_RULES_BASE_DATE_TIME_H_

#include <chrono>
#include <optional>
#include <string_view>

namespace bluelight {

// Such as "2030-01-01T00:30:00.5+01:00". One without a zone is taken for UTC.
[[nodiscard]] std::optional<std::chrono::sys_seconds> ParseDateTime(std::string_view text);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_DATE_TIME_H_
