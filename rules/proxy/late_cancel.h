// The CANCEL of an emergency call whose transaction we have lost, as in a restart. We do not know
// where its INVITE went. But a PSAP repeats its provisional response once a minute
// (RFC 3261 13.3.1.1), and that has our token, so it can be cancelled then.

#ifndef BLUELIGHT_RULES_PROXY_LATE_CANCEL_H_
#define BLUELIGHT_RULES_PROXY_LATE_CANCEL_H_

#include "rules/proxy/response.h"
#include "rules/proxy/workspace.h"
#include "rules/transaction/transaction_layer.h"

namespace bluelight {

// Remembers such a CANCEL for as long as its call may ring.
void NoteLateCancel(TransactionLayer& layer, const Request& cancel);
// Sends the remembered CANCEL, if any, on a provisional response that has no server transaction.
void SendLateCancel(TransactionLayer& layer, Workspace& work, const Response& provisional);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_LATE_CANCEL_H_
