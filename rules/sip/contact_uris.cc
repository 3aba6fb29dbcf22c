#include "rules/sip/contact_uris.h"

#include <algorithm>

#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

bool SameIgnoringSpelling(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty()) {
    if (ToLower(TakeUnescaped(a)) != ToLower(TakeUnescaped(b))) return false;
  }
  return a.empty() && b.empty();
}

// Whether each parameter in `own` agrees with `others`.
bool ParametersFit(std::string_view own, std::string_view others) {
  constexpr auto kWithDefault =
      std::to_array<std::string_view>({"maddr", "method", "transport", "ttl", "user"});
  constexpr size_t kMaxCompared = 32;  // Two long lists would take quadratic time.
  Parameter each;
  for (size_t count = 0; count < kMaxCompared && TakeParameter(own, each); ++count) {
    const std::optional<Parameter> other = FindParameter(others, each.name);
    const auto is_it = [&each](std::string_view name) {
      return UnescapedEqualsIgnoreCase(each.name, name);
    };
    if (other ? !SameIgnoringSpelling(each.value, other->value)
              : std::ranges::any_of(kWithDefault, is_it))
      return false;
  }
  return true;
}

}  // namespace

bool SameUri(const Uri& a, const Uri& b) {
  return a.text == b.text ||
         (a.port == b.port && EqualsIgnoreCase(a.host, b.host) && SameIdentity(a, b) &&
          ParametersFit(a.parameters, b.parameters) && ParametersFit(b.parameters, a.parameters));
}

uint64_t HashOfContact(const KeyedHash& hasher, const Uri& uri) {
  uint64_t hash =
      hasher.Hash(uri.scheme, uri.user, uri.port, HashIgnoringSpelling(hasher, uri.host));
  std::string_view parameters = uri.parameters;
  for (Parameter each; TakeParameter(parameters, each);)
    hash += hasher.Hash(HashIgnoringSpelling(hasher, each.name),
                        HashIgnoringSpelling(hasher, each.value));
  return hash;
}

std::string_view InstanceOf(std::string_view parameters) {
  const std::string_view value = ValueOf(parameters, "+sip.instance");
  return value.size() > 2 && value.front() == '<' && value.back() == '>'
             ? value.substr(1, value.size() - 2)
             : std::string_view();
}

uint64_t HashIgnoringSpelling(const KeyedHash& hasher, std::string_view text) {
  std::array<char, 256> plain;
  size_t size = 0;
  while (!text.empty() && size < plain.size()) plain[size++] = ToLower(TakeUnescaped(text));
  return hasher.HashText({plain.data(), size}) | 1U;
}

}  // namespace bluelight
