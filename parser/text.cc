#include "bluelight/text.h"

#include <algorithm>

namespace bluelight {

bool ContainsIgnoreCase(std::string_view text, std::string_view word) {
  return !std::ranges::search(text, word, {}, ToLower, ToLower).empty();
}

char TakeUnescaped(std::string_view& text) {
  const bool escape =
      text.size() >= 3 && text[0] == '%' && HexValue(text[1]) >= 0 && HexValue(text[2]) >= 0;
  const char c = escape ? static_cast<char>((HexValue(text[1]) * 16) + HexValue(text[2])) : text[0];
  text.remove_prefix(escape ? 3 : 1);
  return c;
}

bool UnescapedEqualsIgnoreCase(std::string_view escaped, std::string_view plain) {
  for (const char expected : plain) {
    if (escaped.empty() || ToLower(TakeUnescaped(escaped)) != ToLower(expected)) return false;
  }
  return escaped.empty();
}

}  // namespace bluelight
