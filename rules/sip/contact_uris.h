// When two Contact values name the same contact, or the same device (RFC 3261 19.1.4;
// RFC 5626 4.1).

#ifndef BLUELIGHT_RULES_SIP_CONTACT_URIS_H_
#define BLUELIGHT_RULES_SIP_CONTACT_URIS_H_

#include "parser/values.h"
#include "rules/base/keyed_hash.h"

namespace bluelight {

// A parameter that only one of the URIs has is ignored, unless it is one with a default value.
[[nodiscard]] bool SameUri(const Uri& a, const Uri& b);
// Unlike in `SameUri`, every parameter counts: a handset tells its lines apart by them.
[[nodiscard]] uint64_t HashOfContact(const KeyedHash& hasher, const Uri& uri);

// The URN in a Contact's `+sip.instance`. Empty if it has none.
[[nodiscard]] std::string_view InstanceOf(std::string_view parameters);
// Hashes an instance URN, a `gr` value or the like, ignoring letter case and escapes. Never 0.
[[nodiscard]] uint64_t HashIgnoringSpelling(const KeyedHash& hasher, std::string_view text);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_CONTACT_URIS_H_
