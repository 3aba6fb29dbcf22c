#include "parser/text.h"

#include <algorithm>
#include <array>
#include <bit>

namespace bluelight {

bool IsToken(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, IsTokenByte);
}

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

size_t Decode(std::string_view text, Decoding decoding, std::span<char> out) {
  const bool is_quoted = decoding.unquotes && StripQuotes(text).size() != text.size();
  if (is_quoted) text = StripQuotes(text);
  size_t size = 0;
  const auto put = [&](char c) {
    if (size < out.size()) out[size] = c;
    ++size;
  };
  while (!text.empty()) {
    const std::string_view space(text.begin(), std::ranges::find_if_not(text, IsSpace));
    if (!space.empty()) {
      const bool is_fold = decoding.unfolds && space.find('\n') != std::string_view::npos;
      std::ranges::for_each(is_fold ? " " : space, put);
      text.remove_prefix(space.size());
    } else if (decoding.unescapes && text[0] == '%') {
      put(TakeUnescaped(text));
    } else {
      if (is_quoted && text[0] == '\\' && text.size() > 1) text.remove_prefix(1);
      put(text[0]);
      text.remove_prefix(1);
    }
  }
  return size;
}

std::optional<char32_t> TakeUtf8(std::string_view& text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const auto following = static_cast<size_t>(std::countl_one(lead)) - 1;
  if (following < 1 || following > 3 || following > text.size()) return std::nullopt;
  char32_t code = lead & (0x3FU >> following);
  for (const char c : text.substr(0, following)) {
    if (static_cast<uint8_t>(c) / 64 != 2) return std::nullopt;
    code = (code * 64) + (static_cast<uint8_t>(c) % 64);
  }
  constexpr std::array<char32_t, 3> kLowest = {0x80, 0x800, 0x10000};
  const bool is_surrogate = code / 0x800 == 0x1B;
  if (code < kLowest[following - 1] || code > 0x10FFFF || is_surrogate) return std::nullopt;
  text.remove_prefix(following);
  return code;
}

}  // namespace bluelight
