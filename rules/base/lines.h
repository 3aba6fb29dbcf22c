// Text that holds one value a line.

#ifndef BLUELIGHT_RULES_BASE_LINES_H_
#define BLUELIGHT_RULES_BASE_LINES_H_

#include <algorithm>
#include <string_view>

namespace bluelight {

// Removes the first line with its LF, and returns it without.
inline std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_LINES_H_
