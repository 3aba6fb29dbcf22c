// The servers that a request has been sent to (RFC 3261 16.5). They are known by what they are and
// not by their place in a plan, which a reload, a refresh or a new DNS answer may change.

#ifndef BLUELIGHT_RULES_TRANSACTION_TRIED_TARGETS_H_
#define BLUELIGHT_RULES_TRANSACTION_TRIED_TARGETS_H_

#include "rules/base/byte_store.h"
#include "rules/base/endpoint.h"
#include "rules/transaction/attempt.h"

namespace bluelight {

struct TriedTargets {
  // No request goes on for ever, even if there is no room to remember where it has been.
  static constexpr size_t kMaxCount = 200;

  // `uri` and `route` are the target's, and `server` is one that it leads to.
  [[nodiscard]] static uint64_t KeyOf(Stage stage, std::string_view uri, std::string_view route,
                                      const Flow& server);

  [[nodiscard]] bool Has(const ByteStore& store, uint64_t key) const;
  void Add(ByteStore& store, uint64_t key, Priority priority);
  // Lets the last server be tried once more.
  void ForgetLast() {
    last = 0;
    --in_stage;
  }

  uint64_t last = 0;  // Kept inline, since most requests try only one server.
  Blob earlier;
  uint8_t count = 0;
  uint8_t in_stage = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_TRIED_TARGETS_H_
