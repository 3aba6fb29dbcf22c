// SIP digest at the registrar (TS 24.229 5.4.1.2.1B, 5.4.1.2.2A).
//
// A nonce carries its own date and a MAC, so a challenge costs no state. Only right credentials
// leave a record, and that keeps it from being used twice.

#ifndef BLUELIGHT_RULES_ROLES_SCSCF_AUTHENTICATOR_H_
#define BLUELIGHT_RULES_ROLES_SCSCF_AUTHENTICATOR_H_

#include <optional>

#include "rules/base/record_table.h"
#include "rules/core/context.h"
#include "rules/transaction/reply.h"
#include "rules/transaction/request.h"

namespace bluelight {

class Authenticator {
 public:
  explicit Authenticator(Context& context);

  // A challenge or a refusal. Nothing if the request proves to be that subscriber's.
  [[nodiscard]] std::optional<Reply> Check(const Request& request, const Subscriber& subscriber);

  void RunTimers(size_t budget);
  [[nodiscard]] Time NextDeadline() const { return used_.timers().NextDeadline(); }

 private:
  // Its key is the nonce's MAC.
  struct UsedNonce : Record {
    uint64_t serial = 0;
    uint64_t count = 0;
  };

  [[nodiscard]] Reply Challenge(const Subscriber& subscriber, bool stale);
  [[nodiscard]] uint64_t MacOf(const Subscriber& subscriber, uint64_t serial,
                               uint64_t issued) const;
  [[nodiscard]] bool Spend(const Subscriber& subscriber, const DigestRequest& credentials);
  void Forget(UsedNonce& used);

  Context& context_;
  RecordTable<UsedNonce> used_;
  uint64_t serial_ = 0;
  uint64_t forgotten_up_to_ = 0;  // A nonce up to this serial may have lost its record.
  std::array<char, 1024> headers_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_SCSCF_AUTHENTICATOR_H_
