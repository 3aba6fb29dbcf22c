// The option tags that a request asks of proxies (RFC 3261 16.3 step 5; RFC 3329 2.3.1).

#ifndef BLUELIGHT_RULES_TRANSACTION_EXTENSIONS_H_
#define BLUELIGHT_RULES_TRANSACTION_EXTENSIONS_H_

#include "parser/editor.h"
#include "rules/transaction/request.h"

namespace bluelight {

// The 420 for a request that needs what we lack. An emergency request gets none, but for a REGISTER
// that needs a security agreement: the 420 tells its handset to go on without one. The reply's
// header line goes to `scratch`.
[[nodiscard]] std::optional<Reply> CheckExtensions(const Config& config, const Request& request,
                                                   Writer scratch);

// Whether its Proxy-Require names anything that we lack.
[[nodiscard]] bool RequiresUnsupported(const Config& config, const Message& request);
// So that no server after us has cause to answer an emergency request with 420.
void RemoveUnsupported(const Config& config, Editor& editor);

// A security agreement is with the first hop alone. `id` is a header of option tags.
void RemoveSecurityAgreement(Editor& editor, HeaderId id);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_EXTENSIONS_H_
