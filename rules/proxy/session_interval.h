// The session timer that a role asks for, over the attempts of one request (RFC 4028 8).

#ifndef BLUELIGHT_RULES_PROXY_SESSION_INTERVAL_H_
#define BLUELIGHT_RULES_PROXY_SESSION_INTERVAL_H_

#include "rules/proxy/role.h"
#include "rules/transaction/transactions.h"

namespace bluelight {

// Edits an INVITE or an UPDATE, and notes in its transaction what was asked for.
void AskForSessionInterval(const Context& context, const Role& role, ServerTransaction& transaction,
                           Editor& editor);
// Notes the Min-SE of a 422. Our own short interval must not cost a call its PSAP, so the same
// server is tried once more.
void NoteIntervalTooSmall(const Message& response, ServerTransaction& transaction);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_SESSION_INTERVAL_H_
