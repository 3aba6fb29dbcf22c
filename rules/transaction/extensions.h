// The option tags that a request asks of proxies (RFC 3261 16.3 step 5; RFC 3329 2.3.1).

#ifndef BLUELIGHT_RULES_TRANSACTION_EXTENSIONS_H_
#define BLUELIGHT_RULES_TRANSACTION_EXTENSIONS_H_

#include "parser/editor.h"
#include "rules/transaction/request.h"

namespace bluelight {

// The 420 for a request that needs an extension that we lack. The only emergency request to get one
// is a REGISTER that needs a security agreement: the 420 tells its handset to go on without. The
// reply's header line goes to `scratch`.
[[nodiscard]] std::optional<Reply> CheckExtensions(const Config& config, const Request& request,
                                                   Writer scratch);

// Whether Proxy-Require names an extension that we lack.
[[nodiscard]] bool RequiresUnsupported(const Config& config, const Message& request);
// Removes the option tags that we lack, so that no later server refuses an emergency request with
// 420.
void RemoveUnsupported(const Config& config, Editor& editor);

// Removes `sec-agree` and `mediasec` from the header `id`: they concern only the first hop.
void RemoveSecurityAgreement(Editor& editor, HeaderId id);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_EXTENSIONS_H_
