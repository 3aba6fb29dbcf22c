#include "parser/any_header.h"

#include <optional>

namespace bluelight {
namespace {

// The first `delimiter` outside quotes and angle brackets, or else the end. Nothing if the text
// ends inside them.
std::optional<size_t> FindDelimiter(std::string_view text, char delimiter) {
  char closer = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (closer != 0) {
      if (c == '\\' && closer == '"') ++at;
      if (c == closer) closer = 0;
    } else if (c == delimiter) {
      return at;
    } else if (c == '"' || c == '<') {
      closer = c == '<' ? '>' : c;
    }
  }
  return closer == 0 ? std::optional(text.size()) : std::nullopt;
}

}  // namespace

bool AnyHeader::IsAuthenticationInfo() const {
  return id_ == HeaderId::kOther && (EqualsIgnoreCase(name_, "Authentication-Info") ||
                                     EqualsIgnoreCase(name_, "Proxy-Authentication-Info"));
}

// Only challenges and credentials come one to a line (RFC 3261 7.3.1).
bool AnyHeader::HasScheme() const { return CountOf(id_) == Count::kOnePerLine; }

Count AnyHeader::count() const {
  if (id_ != HeaderId::kOther) return CountOf(id_);
  const bool is_text = EqualsIgnoreCase(name_, "Server") || EqualsIgnoreCase(name_, "Organization");
  return is_text || IsAuthenticationInfo() ? Count::kOne : Count::kList;
}

char AnyHeader::separator() const {
  if (id_ == HeaderId::kPrivacy) return ';';  // RFC 3323 4.2.
  return count() >= Count::kList ? ',' : '\0';
}

bool AnyHeader::IsOneValue(std::string_view text) const {
  if (text.empty()) return false;
  if (separator() == ';') return IsToken(text);
  if (separator() == '\0') return true;
  uint8_t has_delimiter = 0;
  for (const char c : text)
    has_delimiter |= static_cast<uint8_t>(c == ',') | static_cast<uint8_t>(c == '"') |
                     static_cast<uint8_t>(c == '<');
  return has_delimiter == 0 || FindDelimiter(text, ',') == text.size();
}

bool AnyHeader::ParseAddress(std::string_view value, Address& address) const {
  Uri whole;
  if (!is_identity() || !Parse(value, whole)) return Parse(value, address);
  address = {.uri = whole};
  return true;
}

char AnyHeader::parameter_separator() const {
  return HasScheme() || IsAuthenticationInfo() ? ',' : ';';
}

bool AnyHeader::has_leading_separator() const {
  return parameter_separator() == ';' && id_ != HeaderId::kPChargingVector &&
         id_ != HeaderId::kPChargingFunctionAddresses;
}

std::string_view AnyHeader::ParametersOf(std::string_view value) const {
  if (HasScheme()) return Trim(value.substr(std::ranges::find_if(value, IsSpace) - value.begin()));
  if (!has_leading_separator()) return value;
  return value.substr(FindDelimiter(value, ';').value_or(value.size()));
}

}  // namespace bluelight
