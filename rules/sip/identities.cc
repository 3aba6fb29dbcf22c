#include "rules/sip/identities.h"

#include <algorithm>
#include <iterator>

namespace bluelight {
namespace {

// Compares what the texts spell once their escapes are decoded and `ignored` is left out.
bool SameText(std::string_view a, std::string_view b, std::string_view ignored) {
  const auto next = [ignored](std::string_view& text) -> int {
    while (!text.empty()) {
      const char c = TakeUnescaped(text);
      if (ignored.find(c) == std::string_view::npos) return static_cast<uint8_t>(c);
    }
    return -1;
  };
  while (true) {
    const int c = next(a);
    if (c != next(b)) return false;
    if (c < 0) return true;
  }
}

}  // namespace

std::string_view TelephoneNumber(const Uri& uri) {
  if (uri.scheme == Scheme::kTel) return uri.user;
  const std::optional<Parameter> user =
      uri.is_sip() ? FindParameter(uri.parameters, "user") : std::nullopt;
  if (!user || !EqualsIgnoreCase(user->value, "phone")) return {};
  return uri.user.substr(0, uri.user.find(';'));
}

std::string NumberKey(std::string_view text) {
  std::string_view number = text;
  if (text.find(':') != std::string_view::npos) {
    Uri uri;
    number = Parse(text, uri) ? TelephoneNumber(uri) : std::string_view();
  }
  std::string digits;
  std::ranges::copy_if(number, std::back_inserter(digits), IsDigit);
  return digits.empty() ? std::string(text) : digits;
}

bool SameIdentity(const Uri& a, const Uri& b) {
  const std::string_view number = TelephoneNumber(a);
  const std::string_view other = TelephoneNumber(b);
  if (number.starts_with('+') && other.starts_with('+')) return SameText(number, other, "-.()");
  return a.scheme == b.scheme && a.port == b.port && EqualsIgnoreCase(a.host, b.host) &&
         SameText(a.user, b.user, "");
}

template <typename Predicate>
IdentitySet::Member IdentitySet::Find(Predicate wanted) const {
  for (std::string_view rest = list_; !rest.empty();) {
    const std::string_view item = rest.substr(0, ListItemLength(rest));
    rest.remove_prefix(std::min(item.size() + 1, rest.size()));
    Address address;
    const std::string_view text = Trim(item);
    // P-Asserted-Identity takes no header parameters.
    if (Parse(text, address) && wanted(address.uri)) {
      return {{text.data(), address.parameters.data()}, address.uri};
    }
  }
  return {};
}

// At most one SIP URI and one tel URI (RFC 3325 9.1).
std::array<IdentitySet::Member, 2> IdentitySet::Preferred(const Message& request) const {
  std::array<Member, 2> found;
  ValueReader<Address> preferred(request, HeaderId::kPPreferredIdentity);
  for (int looked = 0; looked < 4 && found[1].text.empty() && preferred.Next(); ++looked) {
    if (!preferred.well_formed()) continue;
    const Uri& wish = preferred.value().uri;
    Member member = Find(
        [&wish](const Uri& uri) { return uri.scheme == wish.scheme && SameIdentity(uri, wish); });
    if (member.text.empty())
      member = Find([&wish](const Uri& uri) { return SameIdentity(uri, wish); });
    if (found[0].text.empty()) {
      found[0] = member;
    } else if (found[0].uri.is_sip() != member.uri.is_sip()) {
      found[1] = member;
    }
  }
  return found;
}

bool IdentitySet::Holds(const Uri& identity) const {
  return !Find([&identity](const Uri& uri) { return SameIdentity(uri, identity); }).text.empty();
}

bool IdentitySet::SharesWith(const IdentitySet& other) const {
  return !Find([&other](const Uri& uri) { return other.Holds(uri); }).text.empty();
}

bool IdentitySet::HoldsPreferred(const Message& request) const {
  return !Preferred(request)[0].text.empty();
}

std::string_view IdentitySet::Assert(Editor& editor, bool both_kinds) const {
  auto [first, second] = Preferred(editor.message());
  editor.RemoveAll(HeaderId::kPPreferredIdentity);
  if (first.text.empty()) first = Find([](const Uri&) { return true; });
  if (first.text.empty()) return {};
  editor.AddHeader(HeaderId::kPAssertedIdentity, first.text);

  const bool has_sip = first.uri.is_sip();
  if (both_kinds && second.text.empty()) {
    second = Find(
        [has_sip](const Uri& uri) { return has_sip ? uri.scheme == Scheme::kTel : uri.is_sip(); });
  }
  if (!second.text.empty()) {
    editor.AddHeader(HeaderId::kPAssertedIdentity, second.text);
  } else if (both_kinds && has_sip) {
    // The set may have the number only in its SIP form.
    const Member number =
        Find([](const Uri& uri) { return TelephoneNumber(uri).starts_with('+'); });
    if (!number.text.empty())
      editor.AddHeader(HeaderId::kPAssertedIdentity, "<tel:", TelephoneNumber(number.uri), ">");
  }
  return first.uri.text;
}

}  // namespace bluelight
