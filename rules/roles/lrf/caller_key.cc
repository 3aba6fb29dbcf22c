#include "rules/roles/lrf/caller_key.h"

#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

// 0 for one that many callers have: an anonymous one, or the non-dialable callback number of a
// device without an IMEI (5.11.2 step 11).
uint64_t KeyOfIdentity(const KeyedHash& hash, const Uri& uri) {
  std::array<char, 256> storage;
  Writer text(storage);
  const std::string_view user = uri.user.substr(0, uri.user.find(';'));
  const bool is_number = !TelephoneNumber(uri).empty() || user.starts_with('+');
  for (const char& c : user) {
    if (!is_number || IsDigit(c) || c == '+') text.Add(std::string_view(&c, 1));
  }
  if (text.size() == 0 || text.overflowed() || text.text().ends_with("0000000") ||
      EqualsIgnoreCase(user, "anonymous") || EqualsIgnoreCase(user, "unavailable") ||
      uri.host.ends_with(".invalid"))
    return 0;
  const std::string_view parameters = uri.is_sip() ? uri.user.substr(user.size()) : uri.parameters;
  const uint64_t own =
      hash.Hash(text.text(), ValueOf(parameters, "ext"), ValueOf(parameters, "isub"));
  return (user.starts_with('+') ? own
                                : hash.Hash(own, uri.host, ValueOf(parameters, "phone-context"))) |
         1U;
}

}  // namespace

// A call asserts a SIP URI and a tel URI in either order, and a text may have only one. The number
// is the likelier to be in both.
uint64_t CallerKey(const KeyedHash& hash, const Message& request) {
  uint64_t key = 0;
  for (ValueReader<Address> identity(request, HeaderId::kPAssertedIdentity); identity.Next();) {
    const Uri& uri = identity.value().uri;
    const uint64_t own = identity.well_formed() ? KeyOfIdentity(hash, uri) : 0;
    if (own != 0 && (key == 0 || uri.scheme == Scheme::kTel)) key = own;
  }
  return key != 0 ? key : DeviceKey(hash, request);
}

uint64_t DeviceKey(const KeyedHash& hash, const Message& request) {
  Address contact;
  if (!request.ReadFirst(HeaderId::kContact, contact)) return 0;
  const std::string_view instance = ValueOf(contact.parameters, "+sip.instance");
  // A device that has no IMEI of its own may send zeros.
  if (instance.find_first_of("123456789") == std::string_view::npos) return 0;
  return hash.Hash(std::string_view("instance"), instance) | 1U;
}

}  // namespace bluelight
