#include "rules/load/text_file.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>

namespace bluelight {
namespace {

// Every format that we read begins with ASCII, so a zero byte there shows UTF-16 without a mark.
const char* Utf16Kind(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0)) {
    return "UTF-16LE";
  }
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0)) {
    return "UTF-16BE";
  }
  return nullptr;
}

std::optional<std::string> ToUtf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::optional<std::string> DecodeText(std::string bytes) {
  const char* utf16 = Utf16Kind(bytes);
  std::optional<std::string> text =
      utf16 != nullptr ? ToUtf8(std::move(bytes), utf16) : std::move(bytes);
  if (!text) return text;
  while (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  if (text->find('\n') == std::string::npos) std::ranges::replace(*text, '\r', '\n');
  return text;
}

}  // namespace bluelight
