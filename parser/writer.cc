#include "parser/writer.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "parser/text.h"

namespace bluelight {
namespace {

constexpr std::string_view kHexDigits = "0123456789ABCDEF";

bool IsControl(char c) { return static_cast<uint8_t>(c) < ' ' || c == 0x7F; }

bool IsUnreserved(char c) {
  const char lower = ToLower(c);
  return IsDigit(c) || (lower >= 'a' && lower <= 'z') ||
         std::string_view("-_.!~*'()").find(c) != std::string_view::npos;
}

}  // namespace

void Writer::Put(std::string_view text) {
  char* room = Claim(text.size());
  if (room == nullptr) return;
  using Bytes [[gnu::vector_size(16)]] = char;
  if (text.size() < sizeof(Bytes)) {
    std::ranges::transform(text, room, [](char c) { return c == '\r' || c == '\n' ? ' ' : c; });
    return;
  }
  const auto copy = [&](size_t at) {
    Bytes bytes;
    std::memcpy(&bytes, &text[at], sizeof bytes);
    bytes = ((bytes == '\r') | (bytes == '\n')) ? ' ' : bytes;
    std::memcpy(room + at, &bytes, sizeof bytes);
  };
  for (size_t at = 0; at + sizeof(Bytes) < text.size(); at += sizeof(Bytes)) copy(at);
  copy(text.size() - sizeof(Bytes));
}

void Writer::Put(Quoted part) {
  PutByte('"');
  for (const char c : part.text) {
    if (c == '"' || c == '\\') PutByte('\\');
    PutByte(IsControl(c) ? ' ' : c);
  }
  PutByte('"');
}

void Writer::Put(Escaped part) {
  for (const char c : part.text) {
    if (IsUnreserved(c)) {
      PutByte(c);
      continue;
    }
    PutByte('%');
    PutByte(kHexDigits[static_cast<uint8_t>(c) / 16]);
    PutByte(kHexDigits[static_cast<uint8_t>(c) % 16]);
  }
}

void Writer::Put(XmlText part) {
  for (std::string_view rest = part.text; !rest.empty();) {
    const char* begin = rest.data();
    switch (const char32_t code = TakeUtf8(rest).value_or(0xFFFF)) {
      case 0xFFFE:
      case 0xFFFF:
        Put("\uFFFD");
        break;
      case '<':
        Put("&lt;");
        break;
      case '>':
        Put("&gt;");
        break;
      case '&':
        Put("&amp;");
        break;
      case '"':
        Put("&quot;");
        break;
      default:
        Put(Verbatim{code < ' ' ? " " : std::string_view(begin, rest.data())});
    }
  }
}

void Writer::Put(Hex part) {
  constexpr unsigned kDigits = 16;
  char* room = Claim(kDigits);
  if (room == nullptr) return;
  for (unsigned i = 0; i < kDigits; ++i) room[i] = kHexDigits[(part.value >> (60 - (4 * i))) % 16];
}

void Writer::PutDecimal(uint64_t number) {
  const auto [end, error] =
      std::to_chars(buffer_.data() + size_, buffer_.data() + buffer_.size(), number);
  overflowed_ |= error != std::errc();
  if (error == std::errc()) size_ = end - buffer_.data();
}

void Writer::Put(Fixed part) {
  std::array<char, 32> digits{};
  const auto [end, error] = std::to_chars(digits.begin(), digits.end(), part.value,
                                          std::chars_format::fixed, part.decimals);
  if (error == std::errc()) Put(Verbatim{{digits.cbegin(), end}});
}

}  // namespace bluelight
