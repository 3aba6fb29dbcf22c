#include "parser/tolerant.h"

#include <algorithm>

#include "parser/text.h"

namespace bluelight {
namespace {

// Removes and returns what stands before the first of those delimiters.
template <char... kDelimiters>
std::string_view TakeUntil(std::string_view& text) {
  size_t size = 0;
  while (size < text.size() && ((text[size] != kDelimiters) && ...)) ++size;
  const std::string_view taken(text.data(), size);
  text.remove_prefix(size);
  return taken;
}

// A user part may hold ; and ?, but @ stands nowhere else (RFC 3261 25.1).
void TakeUserAndHost(std::string_view& rest, Uri& uri) {
  if (const size_t at = rest.find('@'); at != std::string_view::npos) {
    const std::string_view user_and_password = rest.substr(0, at);
    uri.user = user_and_password.substr(0, user_and_password.find(':'));
    rest.remove_prefix(at + 1);
  }
  const char* const host = rest.data();
  if (rest.starts_with('[')) TakeUntil<']'>(rest);
  TakeUntil<':', ';', '?'>(rest);
  uri.host = {host, rest.data()};
  if (rest.starts_with(':'))
    uri.port = ParseDecimal(TakeUntil<';', '?'>(rest).substr(1), UINT16_MAX).value_or(0);
}

}  // namespace

AddressParts SplitAddress(std::string_view value, Brackets brackets) {
  constexpr size_t kNone = std::string_view::npos;
  const size_t open = brackets == Brackets::kInnermost ? value.rfind('<')
                      : value.starts_with('<')         ? 0
                                                       : value.find('<');
  if (open == kNone && brackets != Brackets::kFirst) return {Trim(value)};
  const std::string_view rest = value.substr(open + 1);
  const size_t close = brackets == Brackets::kOutermost ? rest.rfind('>') : rest.find('>');
  if (close == kNone) return {Trim(rest)};
  return {Trim(rest.substr(0, close)), rest.substr(close + 1)};
}

std::string_view PossibleParameters(std::string_view value) {
  return value.substr(value.find('>') + 1);
}

Uri SplitUri(std::string_view text) {
  Uri uri = {.text = text};
  std::string_view rest = text;
  const std::string_view scheme = TakeUntil<':'>(rest);
  rest.remove_prefix(std::min<size_t>(rest.size(), 1));
  if (EqualsIgnoreCase(scheme, "sip")) uri.scheme = Scheme::kSip;
  if (EqualsIgnoreCase(scheme, "sips")) uri.scheme = Scheme::kSips;
  if (uri.is_sip()) {
    TakeUserAndHost(rest, uri);
  } else {
    uri.user = TakeUntil<';', '?'>(rest);
  }
  uri.parameters = TakeUntil<'?'>(rest);
  uri.headers = rest;
  return uri;
}

// A parameter inside the brackets is the URI's. Without them all are the header's (RFC 3261 20.10).
std::optional<Parameter> FindTag(std::string_view value) {
  return FindParameter(value.substr(value.rfind('>') + 1), "tag");
}

std::string_view TagOf(std::string_view value) {
  return FindTag(value).value_or(Parameter()).value;
}

std::string_view TagOf(const Message& message, HeaderId id) {
  Address address;
  return message.ReadFirst(id, address) ? address.tag : TagOf(message.Value(id));
}

}  // namespace bluelight
