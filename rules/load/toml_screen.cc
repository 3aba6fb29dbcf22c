#include "rules/load/toml_screen.h"

#include <algorithm>
#include <cstddef>
#include <string>

namespace bluelight {
namespace {

constexpr size_t kMaxKeyParts = 16;

// The length of the string or comment that `text` begins with.
size_t LengthOfOpaque(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  const bool is_long = text.starts_with(R"(""")") || text.starts_with("'''");
  const std::string_view quote = text.substr(0, is_long ? 3 : 1);
  size_t at = quote.size();
  while (at < text.size() && !text.substr(at).starts_with(quote))
    at += text[0] == '"' && text[at] == '\\' ? 2 : 1;
  at += quote.size();
  // A long string may end in quotes of its own.
  while (is_long && at < text.size() && text[at] == text[0]) ++at;
  return std::min(at, text.size());
}

bool IsAscii(std::string_view text) {
  return std::ranges::none_of(text, [](char c) { return static_cast<uint8_t>(c) >= 0x80; });
}

// Follows a document just far enough to know where a value may begin.
class Nesting {
 public:
  void Pass(char c) {
    if (c == ' ' || c == '\t' || c == '\r' || (c == '\n' && !open_.empty())) return;
    if (c == '{' || (c == '[' && expects_value_)) open_ += c;
    if ((c == '}' || c == ']') && !open_.empty()) open_.pop_back();
    const bool in_array = open_.ends_with('[');
    expects_value_ =
        (c == '=' && !in_value_) || (c == '[' && expects_value_) || (c == ',' && in_array);
    in_value_ = c == '=' || (c == ',' ? in_array : in_value_ && c != '\n' && c != '{');
  }
  [[nodiscard]] bool expects_value() const { return expects_value_; }

 private:
  std::string open_;
  bool expects_value_ = false;
  bool in_value_ = false;
};

}  // namespace

std::optional<TomlHazard> FindTomlHazard(std::string_view toml) {
  Nesting nesting;
  size_t dots = 0;
  for (size_t at = 0; at < toml.size();) {
    const char c = toml[at];
    const bool is_string = c == '"' || c == '\'';
    const std::string_view piece =
        toml.substr(at, is_string || c == '#' ? LengthOfOpaque(toml.substr(at)) : 1);
    const bool joins_lines =
        piece.starts_with(R"(""")") && piece.find('\\') != std::string_view::npos;
    const bool may_hold_any = c == '#' || (is_string && nesting.expects_value() && !joins_lines);
    dots = c == '\n' || c == '=' || c == ',' ? 0 : dots + (c == '.' ? 1 : 0);
    if (dots == kMaxKeyParts || (!may_hold_any && !IsAscii(piece))) {
      return TomlHazard{static_cast<uint32_t>(1 + std::ranges::count(toml.substr(0, at), '\n')),
                        dots == kMaxKeyParts
                            ? "a key is nested more than 16 deep"
                            : "a character beyond ASCII, such as a curly quote or a no-break "
                              "space, may stand only in a comment or a plain string"};
    }
    if (c != '#') nesting.Pass(c);
    at += piece.size();
  }
  return std::nullopt;
}

}  // namespace bluelight
