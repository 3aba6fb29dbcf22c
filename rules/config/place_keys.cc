#include "rules/config/place_keys.h"

#include <algorithm>

#include "parser/text.h"

namespace bluelight {
namespace {

constexpr auto kLineParameters = std::to_array<std::string_view>(
    {"i-wlan-node-id", "dsl-location", "eth-location", "fiber-location", "ci-3gpp2",
     "ci-3gpp2-femto", "gstn-location", "location-info"});

// Lower case, for the Latin, Greek and Cyrillic alphabets.
char32_t Folded(char32_t code) {
  const auto within = [code](char32_t first, char32_t last) {
    return code >= first && code <= last;
  };
  if (code == U'ς') return U'σ';
  if (within('A', 'Z') || (within(U'À', U'Þ') && code != U'×') || within(U'Α', U'Ϋ') ||
      within(U'А', U'Я'))
    return code + 32;
  if (within(U'Ѐ', U'Џ')) return code + 80;
  if (within(U'Ā', U'ķ') || within(U'Ŋ', U'ŷ') || within(U'Ș', U'ț')) return code | 1U;
  if (within(U'Ĺ', U'ň') || within(U'Ź', U'ž')) return code + (code % 2);
  return code;
}

}  // namespace

std::span<const std::string_view> PlaceKey::LineParameters() { return kLineParameters; }

std::optional<PlaceKey> PlaceKey::OfLine(std::string_view parameter, std::string_view value) {
  const auto* kind = std::ranges::find_if(kLineParameters, [parameter](std::string_view name) {
    return EqualsIgnoreCase(name, parameter);
  });
  if (kind == kLineParameters.end()) return std::nullopt;
  PlaceKey key;
  key.PutByte('0' + (kind - kLineParameters.begin()));
  const bool has_separators = *kind == "i-wlan-node-id" || *kind == "gstn-location";
  key.Put(StripQuotes(value), has_separators ? ":-.() " : "\\");
  return key;
}

unsigned PlaceKey::CivicParts::given() const {
  unsigned bits = 0;
  for (unsigned part = kRegion; part < kCount; ++part)
    bits |= texts[part].empty() ? 0 : 1U << (part - 1);
  return bits;
}

PlaceKey PlaceKey::OfCivic(const CivicParts& parts) {
  PlaceKey key;
  for (const std::string_view text : parts.texts) {
    key.PutByte('\n');
    key.Put(text, " -.");
  }
  return key;
}

// Letter case does not matter, and neither do control characters.
void PlaceKey::Put(std::string_view text, std::string_view ignored) {
  for (text = Trim(text); !text.empty();) {
    const auto first = static_cast<uint8_t>(text[0]);
    const char32_t code = Folded(TakeUtf8(text).value_or(first));
    if (code < ' ' ||
        (code < 0x80 && ignored.find(static_cast<char>(code)) != std::string_view::npos))
      continue;
    if (code >= 0x80) {
      PutByte(0x80 + (code >> 14U));
      PutByte(0x80 + ((code >> 7U) % 0x80));
    }
    PutByte(code % 0x80);
  }
}

void PlaceKey::PutByte(char32_t byte) {
  if (size_ < bytes_.size()) bytes_[size_] = static_cast<char>(byte);
  ++size_;
}

std::string_view PlaceKey::For(ServiceId service) {
  bytes_[0] = static_cast<char>(service);
  return {bytes_.data(), size_ <= bytes_.size() ? size_ : 0};
}

}  // namespace bluelight
