#include "rules/config/geometry/place.h"

#include "rules/base/lines.h"

namespace bluelight {

void CivicAddress::Add(std::string_view element, std::string_view text) {
  Writer out(std::span<char>(lines_).subspan(size_));
  out.Add(element, "\n", text, "\n");
  if (!out.overflowed()) size_ += out.size();
}

std::string_view CivicAddress::operator[](std::string_view element) const {
  for (std::string_view rest = lines(); !rest.empty();) {
    const bool found = TakeLine(rest) == element;
    const std::string_view text = TakeLine(rest);
    if (found) return text;
  }
  return {};
}

}  // namespace bluelight
