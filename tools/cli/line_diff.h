// The difference between two message heads, line by line.

#ifndef BLUELIGHT_TOOLS_CLI_LINE_DIFF_H_
#define BLUELIGHT_TOOLS_CLI_LINE_DIFF_H_

#include <string_view>
#include <utility>
#include <vector>

namespace bluelight {

struct DiffLine {
  char mark;  // ' ' if it stayed, '-' if it went, '+' if it came.
  std::string_view text;
};

// Lines end with CRLF. A head has at most some thousand of them.
[[nodiscard]] std::vector<DiffLine> DiffLines(std::string_view before, std::string_view after);

// With no empty line, it is all head.
[[nodiscard]] std::pair<std::string_view, std::string_view> HeadAndBody(std::string_view message);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_CLI_LINE_DIFF_H_
