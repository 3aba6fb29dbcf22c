#include "rules/base/charset.h"

#include <algorithm>
#include <cstdint>

#include "parser/text.h"

namespace bluelight {

Transcoder::~Transcoder() {
  for (const Converter& converter : converters_) {
    if (converter.handle != nullptr) iconv_close(converter.handle);
  }
}

iconv_t Transcoder::Open(const Name& name) {
  const auto* known = std::ranges::find(converters_, name, &Converter::name);
  if (known != converters_.end()) return known->handle;
  iconv_t handle = iconv_open("UTF-8", name.data());
  if (reinterpret_cast<intptr_t>(handle) == -1) return nullptr;
  Converter& oldest = converters_[next_++ % converters_.size()];
  if (oldest.handle != nullptr) iconv_close(oldest.handle);
  oldest = {name, handle};
  return handle;
}

std::optional<std::string_view> Transcoder::ToUtf8(std::string_view text, std::string_view charset,
                                                   std::span<char> room) {
  // The C library would take what follows a slash or a comma for options.
  const auto is_plain = [](char c) {
    return IsDigit(c) || (c >= 'a' && c <= 'z') || c == '-' || c == '_' || c == '.' || c == ':';
  };
  Name name{};
  if (charset.empty() || charset.size() >= name.size()) return std::nullopt;
  std::ranges::transform(charset, name.begin(), ToLower);
  iconv_t handle =
      std::all_of(name.begin(), name.begin() + charset.size(), is_plain) ? Open(name) : nullptr;
  if (handle == nullptr) return std::nullopt;

  char* from = const_cast<char*>(text.data());  // iconv does not write there.
  size_t unread = text.size();
  char* to = room.data();
  size_t left = room.size();
  iconv(handle, nullptr, nullptr, nullptr, nullptr);
  if (iconv(handle, &from, &unread, &to, &left) == SIZE_MAX ||
      iconv(handle, nullptr, nullptr, &to, &left) == SIZE_MAX)
    return std::nullopt;
  return std::string_view(room.data(), room.size() - left);
}

}  // namespace bluelight
