#include "rules/proxy/session_interval.h"

#include <algorithm>

namespace bluelight {

void AskForSessionInterval(const Context& context, const Role& role, ServerTransaction& transaction,
                           Editor& editor) {
  if (transaction.method != Method::kInvite && transaction.method != Method::kUpdate) return;
  const uint32_t wanted = role.SessionInterval();
  if (wanted == 0) return;
  transaction.session = AskForSessionTimer(editor, std::max(wanted, transaction.least_interval));
  context.Step("RFC 4028 8.1", "the session is to be refreshed within ",
               transaction.session.seconds, " seconds");
}

// RFC 4028 6.
void NoteIntervalTooSmall(const Message& response, ServerTransaction& transaction) {
  Seconds least;
  if (transaction.session.seconds == 0 || transaction.least_interval != 0 ||
      !response.ReadFirst(HeaderId::kMinSe, least) || least.value <= transaction.session.seconds)
    return;
  transaction.least_interval = least.value;
  if (transaction.initial) transaction.tried.ForgetLast();
}

}  // namespace bluelight
