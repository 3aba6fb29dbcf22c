#include "rules/roles/pcscf/granted.h"

#include "rules/sip/contact_uris.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

bool Contradicts(const Address& listed, const Address& asked, std::string_view parameter) {
  const std::string_view theirs = ValueOf(listed.parameters, parameter);
  const std::string_view ours = ValueOf(asked.parameters, parameter);
  return !theirs.empty() && !ours.empty() && !EqualsIgnoreCase(theirs, ours);
}

// RFC 3261 19.1.4 tells these apart, but some registrars add or drop `transport=udp`.
bool OnlyDefaultTransportDiffers(const Uri& a, const Uri& b) {
  const std::string_view ours = ValueOf(a.parameters, "transport");
  const std::string_view theirs = ValueOf(b.parameters, "transport");
  return a.user == b.user && a.port == b.port && EqualsIgnoreCase(a.host, b.host) &&
         ours.empty() != theirs.empty() && EqualsIgnoreCase(ours.empty() ? theirs : ours, "udp");
}

}  // namespace

bool AsksForOutbound(const Request& request, const Address& contact) {
  return !request.triage.behind && FindParameter(contact.parameters, "reg-id") &&
         FindParameter(contact.parameters, "+sip.instance");
}

uint64_t NameOfContact(const Signer& signer, const Request& request, const Address& contact) {
  if (!AsksForOutbound(request, contact)) return HashOfContact(signer, contact.uri);
  return signer.Hash(HashIgnoringSpelling(signer, ValueOf(contact.parameters, "+sip.instance")),
                     ValueOf(contact.parameters, "reg-id"), IsEmergencyContact(contact));
}

uint64_t KeyOfRegistration(const Signer& signer, const Request& request, uint64_t address_of_record,
                           const Address& contact, const IpAddress& source) {
  const std::string_view instance = InstanceOf(contact.parameters);
  return signer.Hash(address_of_record, NameOfContact(signer, request, contact), instance,
                     instance.empty() ? source : IpAddress(), request.source.association) |
         1U;
}

// Every user name is hashed, since we cannot know which one the registrar has checked.
uint64_t PrivateIdentityOf(const Signer& signer, const Message& request) {
  uint64_t hash = 0;
  for (const Field* field = request.Find(HeaderId::kAuthorization); field != nullptr;
       field = request.Next(*field)) {
    Credentials credentials;
    const std::string_view value = request.Value(*field);
    const std::string_view user = Parse(request.CursorOver(value), credentials)
                                      ? ValueOf(credentials.parameters, "username")
                                      : value;
    if (!user.empty()) hash = signer.Hash(hash, user) | 1U;
  }
  return hash;
}

// The 200 lists all contacts of the user, and several may equal ours: a normal and an emergency
// one, or one from before with a parameter less. The closest is meant.
std::optional<Address> FindGranted(const Address& asked, const Message& response) {
  std::optional<Address> found;
  int best = -1;
  for (ValueReader<Address> listed(response, HeaderId::kContact); listed.Next();) {
    const Address& contact = listed.value();
    if (!listed.well_formed() || Contradicts(contact, asked, "reg-id") ||
        Contradicts(contact, asked, "+sip.instance"))
      continue;
    const bool is_same = SameUri(contact.uri, asked.uri);
    if (!is_same && !OnlyDefaultTransportDiffers(contact.uri, asked.uri)) continue;
    const int closeness =
        (is_same ? 8 : 0) + (IsEmergencyContact(contact) == IsEmergencyContact(asked) ? 4 : 0) +
        (ValueOf(contact.parameters, "reg-id") == ValueOf(asked.parameters, "reg-id") ? 2 : 0) +
        (contact.uri.parameters.size() == asked.uri.parameters.size() ? 1 : 0);
    if (closeness > best) found = contact;
    best = std::max(best, closeness);
  }
  return found;
}

}  // namespace bluelight
