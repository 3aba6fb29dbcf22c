#include "rules/config/subscribers.h"

#include "parser/writer.h"
#include "rules/sip/identities.h"

namespace bluelight {

// Many a softphone dials a global number without `user=phone`.
IdentityKey::IdentityKey(const Uri& uri) {
  std::string_view user = TelephoneNumber(uri).empty() ? uri.user : TelephoneNumber(uri);
  const bool is_number = user.starts_with('+') &&
                         user.find_first_not_of("0123456789-.()", 1) == std::string_view::npos;
  if (user.empty() || (!is_number && !uri.is_sip()) ||
      user.size() + uri.host.size() >= bytes_.size())
    return;
  while (!user.empty()) {
    const char c = TakeUnescaped(user);
    if (!is_number || c == '+' || IsDigit(c)) bytes_[size_++] = c;
  }
  if (is_number) return;
  bytes_[size_++] = '@';
  for (const char c : uri.host) bytes_[size_++] = ToLower(c);
}

const Subscribers::Identity* Subscribers::Find(const Uri& identity) const {
  const IdentityKey key(identity);
  const auto found = by_identity.find(absl::string_view(key.text().data(), key.text().size()));
  return found != by_identity.end() ? &found->second : nullptr;
}

const Subscriber* Subscribers::FindAsserted(const Message& request) const {
  for (ValueReader<Address> asserted(request, HeaderId::kPAssertedIdentity); asserted.Next();) {
    const Identity* identity = asserted.well_formed() ? Find(asserted.value().uri) : nullptr;
    if (identity != nullptr) return &all[identity->subscriber];
  }
  return nullptr;
}

}  // namespace bluelight
