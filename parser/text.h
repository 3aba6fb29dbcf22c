// Comparing and decoding the pieces of text that the parser hands out. ASCII only, no locale.
//
//   if (EqualsIgnoreCase(via.transport, "udp")) ...
//   std::string_view cell = StripQuotes(parameter.value);

#ifndef BLUELIGHT_PARSER_TEXT_H_
#define BLUELIGHT_PARSER_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace bluelight {

[[nodiscard]] constexpr char ToLower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
}

[[nodiscard]] constexpr bool IsDigit(char c) { return c >= '0' && c <= '9'; }

// RFC 3261 25.1.
[[nodiscard]] constexpr bool IsTokenByte(char c) {
  return IsDigit(c) || (ToLower(c) >= 'a' && ToLower(c) <= 'z') ||
         std::string_view("-.!%*_+`'~").find(c) != std::string_view::npos;
}

[[nodiscard]] bool IsToken(std::string_view text);

// Line ends count as space: inside a header value they can only be folding.
[[nodiscard]] constexpr bool IsSpace(char c) {
  return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n');
}

// The value of a hexadecimal digit, or -1.
[[nodiscard]] constexpr int HexValue(char c) {
  if (IsDigit(c)) return c - '0';
  const char lower = ToLower(c);
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

[[nodiscard]] constexpr bool EqualsIgnoreCase(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (size_t i = 0; i < a.size(); ++i) {
    if (ToLower(a[i]) != ToLower(b[i])) return false;
  }
  return true;
}

[[nodiscard]] constexpr bool StartsWithIgnoreCase(std::string_view text, std::string_view prefix) {
  return EqualsIgnoreCase(text.substr(0, prefix.size()), prefix);
}

[[nodiscard]] bool ContainsIgnoreCase(std::string_view text, std::string_view word);

[[nodiscard]] constexpr std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsSpace(text.back())) text.remove_suffix(1);
  return text;
}

// The inside of a quoted string, backslashes untouched. Other text is returned as it is.
[[nodiscard]] constexpr std::string_view StripQuotes(std::string_view text) {
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return quoted ? text.substr(1, text.size() - 2) : text;
}

// Removes the first character of non-empty `text` and returns it, decoding a %XX escape.
[[nodiscard]] char TakeUnescaped(std::string_view& text);

// Removes the first UTF-8 character of non-empty `text` and returns it. If it is not valid, one
// byte is removed and nothing returned.
[[nodiscard]] std::optional<char32_t> TakeUtf8(std::string_view& text);

// Whether `escaped` spells `plain` once its %XX escapes are decoded, in any letter case.
[[nodiscard]] bool UnescapedEqualsIgnoreCase(std::string_view escaped, std::string_view plain);

struct Decoding {
  bool unfolds = false;    // RFC 3261 7.3.1.
  bool unquotes = false;   // If the whole text is a quoted string.
  bool unescapes = false;  // %XX.
};

// Writes as much as `out` has room for, and returns the size of all.
[[nodiscard]] size_t Decode(std::string_view text, Decoding decoding, std::span<char> out);

// Digits only, with any number of leading zeros.
[[nodiscard]] constexpr std::optional<uint32_t> ParseDecimal(std::string_view digits,
                                                             uint32_t maximum = UINT32_MAX) {
  if (digits.empty()) return std::nullopt;
  uint64_t value = 0;
  for (const char c : digits) {
    value = (value * 10) + static_cast<uint8_t>(c - '0');
    if (!IsDigit(c) || value > maximum) return std::nullopt;
  }
  return static_cast<uint32_t>(value);
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_TEXT_H_
