// Tells whether two requests to the LRF are of one caller.

#ifndef BLUELIGHT_RULES_ROLES_LRF_CALLER_KEY_H_
#define BLUELIGHT_RULES_ROLES_LRF_CALLER_KEY_H_

#include "parser/message.h"
#include "rules/base/keyed_hash.h"

namespace bluelight {

// A keyed hash of the asserted identity, or else of the device's instance. 0 if the request has
// neither.
[[nodiscard]] uint64_t CallerKey(const KeyedHash& hash, const Message& request);
// That of the device's instance alone.
[[nodiscard]] uint64_t DeviceKey(const KeyedHash& hash, const Message& request);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_CALLER_KEY_H_
