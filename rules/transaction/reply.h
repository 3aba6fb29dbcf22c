// Responses that we make ourselves (RFC 3261 8.2.6).

#ifndef BLUELIGHT_RULES_TRANSACTION_REPLY_H_
#define BLUELIGHT_RULES_TRANSACTION_REPLY_H_

#include <optional>
#include <string_view>

#include "parser/related.h"
#include "rules/base/counters.h"

namespace bluelight {

struct Request;

struct Reply {
  // No response at all.
  [[nodiscard]] static constexpr Reply Drop(Counter counter, std::string_view cause) {
    return {0, counter, cause};
  }
  [[nodiscard]] bool is_drop() const { return status == 0; }

  uint16_t status = 0;
  std::optional<Counter> counter;
  std::string_view cause;    // Goes into a Warning.
  std::string_view subject;  // What the cause is about, such as a header's name.
  std::string_view headers;  // Whole lines.
  std::string_view body;
  std::string_view located_by;  // This and the rest are only reported to the host.
  std::string_view reason;
  std::string_view passed_over;
};

// `agent` is our host and port. The To tag comes from the request's key, so a retransmission gets
// the same response even where no state is kept.
void WriteReply(Writer& out, const Request& request, const Reply& reply, std::string_view agent);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_REPLY_H_
