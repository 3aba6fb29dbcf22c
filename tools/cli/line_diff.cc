#include "tools/cli/line_diff.h"

#include <algorithm>
#include <cstdint>

namespace bluelight {
namespace {

std::vector<std::string_view> Lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find("\r\n"));
    if (!line.empty()) lines.push_back(line);
    text.remove_prefix(std::min(line.size() + 2, text.size()));
  }
  return lines;
}

}  // namespace

std::vector<DiffLine> DiffLines(std::string_view before, std::string_view after) {
  const std::vector<std::string_view> a = Lines(before);
  const std::vector<std::string_view> b = Lines(after);
  // The length of the longest common subsequence of each pair of tails.
  std::vector common(a.size() + 1, std::vector<uint32_t>(b.size() + 1));
  for (size_t i = a.size(); i-- > 0;) {
    for (size_t j = b.size(); j-- > 0;) {
      common[i][j] =
          a[i] == b[j] ? common[i + 1][j + 1] + 1 : std::max(common[i + 1][j], common[i][j + 1]);
    }
  }
  std::vector<DiffLine> diff;
  for (size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    if (i < a.size() && j < b.size() && a[i] == b[j]) {
      diff.push_back({' ', a[i++]});
      ++j;
    } else if (j == b.size() || (i < a.size() && common[i + 1][j] >= common[i][j + 1])) {
      diff.push_back({'-', a[i++]});
    } else {
      diff.push_back({'+', b[j++]});
    }
  }
  return diff;
}

std::pair<std::string_view, std::string_view> HeadAndBody(std::string_view message) {
  const size_t end = message.find("\r\n\r\n");
  const size_t head = end != std::string_view::npos ? end + 4 : message.size();
  return {message.substr(0, head), message.substr(head)};
}

}  // namespace bluelight
