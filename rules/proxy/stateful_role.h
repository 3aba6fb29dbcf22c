// A role as the engine holds it. Besides deciding on messages, a role may have records of its own,
// with timers and listings, and may share them with other nodes. It overrides only what it needs.

#ifndef BLUELIGHT_RULES_PROXY_STATEFUL_ROLE_H_
#define BLUELIGHT_RULES_PROXY_STATEFUL_ROLE_H_

#include <functional>
#include <span>

#include "rules/base/listing.h"
#include "rules/core/shared_record.h"
#include "rules/proxy/role.h"

namespace bluelight {

// Bindings that the host makes and lists. `Engine` explains the functions.
class HostBindings {
 public:
  virtual ~HostBindings() = default;
  [[nodiscard]] virtual std::string_view Register(const RegistrationInfo& registration) = 0;
  virtual size_t Unregister(const Flow& flow) = 0;
  virtual void ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit,
                                   Page& page) = 0;
};

// Reference numbers that the host leases. `Engine` explains the functions.
class LeasedNumbers {
 public:
  virtual ~LeasedNumbers() = default;
  virtual size_t LeaseNumbers(std::span<const NumberLease> leases) = 0;
  virtual void CompareStocks(std::span<NumberStock> stocks) = 0;
  [[nodiscard]] virtual std::optional<uint32_t> GiveBackNumber(uint32_t pool,
                                                               bool even_guarded) = 0;
};

class StatefulRole : public Role {
 public:
  // The engine calls this after the proxy's timers of that priority. `budget` limits how many run.
  virtual void RunTimers(Priority priority, size_t budget) = 0;
  [[nodiscard]] virtual Time NextDeadline() const = 0;

  virtual void OnStreamEnded(const Flow& /*flow*/) {}
  // What the same role of another worker has given to `Host::Post`.
  virtual void OnPost(std::string_view /*bytes*/) {}

  // Takes a record of the role's own kind. False if it cannot be used.
  [[nodiscard]] virtual bool Restore(RecordReader& /*record*/) { return false; }
  virtual void ShareAll(Page& /*page*/) {}

  virtual void ForEachPool(const std::function<void(const PoolUsage&)>& /*visit*/) const {}
  [[nodiscard]] virtual size_t bytes_in_use() const = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_STATEFUL_ROLE_H_
