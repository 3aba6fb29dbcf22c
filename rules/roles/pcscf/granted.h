// What a REGISTER asks for, and what its 200 grants (RFC 3261 10.2.4; RFC 5626 4.2).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_GRANTED_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_GRANTED_H_

#include <optional>

#include "rules/transaction/request.h"

namespace bluelight {

// All handsets behind a dispatcher share its flow to us, so they cannot use RFC 5626 outbound.
[[nodiscard]] bool AsksForOutbound(const Request& request, const Address& contact);
// A hash that is the same for the refreshes of one contact, or of one flow with outbound.
[[nodiscard]] uint64_t NameOfContact(const Signer& signer, const Request& request,
                                     const Address& contact);
// A hash of the user names in Authorization. 0 if there is none.
[[nodiscard]] uint64_t PrivateIdentityOf(const Signer& signer, const Message& request);

// The Contact in the 200 that corresponds to `asked`.
[[nodiscard]] std::optional<Address> FindGranted(const Address& asked, const Message& response);

// The key that names a registration in its Path token.
[[nodiscard]] uint64_t KeyOfRegistration(const Signer& signer, const Request& request,
                                         uint64_t address_of_record, const Address& contact,
                                         const IpAddress& source);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_GRANTED_H_
