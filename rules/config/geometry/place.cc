#include "rules/config/geometry/place.h"

#include "rules/base/lines.h"

namespace bluelight {

void CivicAddress::Add(std::string_view element, std::string_view text, std::string_view space) {
  constexpr size_t kKeptFree = 640;
  const size_t end = lines_.size() - (space.empty() ? 0 : kKeptFree);
  if (size_ >= end) return;
  Writer out(std::span<char>(lines_).subspan(size_, end - size_));
  out.Add(space, std::string_view(space.empty() ? "" : " "), element, "\n", text, "\n");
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
