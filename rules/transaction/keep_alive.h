// The STUN keep-alives of a handset that uses RFC 5626 over UDP (RFC 5626 4.4.2; RFC 5389).

#ifndef BLUELIGHT_RULES_TRANSACTION_KEEP_ALIVE_H_
#define BLUELIGHT_RULES_TRANSACTION_KEEP_ALIVE_H_

#include "rules/core/context.h"

namespace bluelight {

// Tells the sender its address as we see it. False if `datagram` is no Binding request.
[[nodiscard]] bool RespondToStunBinding(Context& context, std::string_view datagram,
                                        const Flow& source);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_KEEP_ALIVE_H_
