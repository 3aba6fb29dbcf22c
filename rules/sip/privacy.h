// The Privacy header (RFC 3323 4.2).

#ifndef BLUELIGHT_RULES_SIP_PRIVACY_H_
#define BLUELIGHT_RULES_SIP_PRIVACY_H_

#include "parser/message.h"

namespace bluelight {

// `kind` is such as "id", "header" or "user".
[[nodiscard]] inline bool AsksForPrivacy(const Message& message, std::string_view kind) {
  for (const Field* field = message.Find(HeaderId::kPrivacy); field != nullptr;
       field = message.Next(*field)) {
    if (FindParameter(message.Value(*field), kind)) return true;
  }
  return false;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_PRIVACY_H_
