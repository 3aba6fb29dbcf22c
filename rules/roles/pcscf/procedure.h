// What the P-CSCF's procedures for initial requests have in common.

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_PROCEDURE_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_PROCEDURE_H_

#include "rules/ims/alternative_service.h"
#include "rules/proxy/calls.h"
#include "rules/proxy/role.h"
#include "rules/roles/pcscf/ownership.h"
#include "rules/transaction/destinations.h"

namespace bluelight {

struct PcscfParts {
  // Why a binding ends.
  enum class Ending : uint8_t {
    kOver,        // By de-registration or expiry.
    kTakenOver,   // Another private identity has its flow.
    kSuperseded,  // The same registration goes on under another Path.
  };

  PcscfParts(Context& its_context, Destinations& its_destinations, CallTable& its_calls)
      : context(its_context), destinations(its_destinations), calls(its_calls) {}

  [[nodiscard]] const PcscfConfig& settings() const { return *context.config->pcscf; }

  // Adds a new P-Charging-Vector, with our type 1 orig-ioi if `with_ioi`.
  void AddChargingVector(Editor& editor, const Flow& source, uint64_t serial, bool with_ioi) const;
  // Adds the esnet Resource-Priority, if the operator uses it (5.2.10.1; RFC 7135).
  void AddEmergencyPriority(Editor& editor) const;
  void AddIcscfs(Plan& plan) const;
  // The 380. `identity` is the URI that it asserts, if that is not our plain one.
  [[nodiscard]] Reply SendElsewhere(const Request& request, Counter counter,
                                    std::string_view reason, std::string_view identity = {}) {
    return alternative_service.Make(request, counter, reason,
                                    {identity, settings().emergency_registration_action});
  }
  // The sender's binding for a request: one that has its preferred identity, and of the kind that
  // suits it, as far as there is a choice. Null if it has none that may be used.
  [[nodiscard]] const Binding* ChooseBinding(const Request& request,
                                             const BindingTable::List& owned);
  // Removes a binding, ends its subscriptions, and lets its connections go idle. Other nodes are
  // not told.
  void Remove(Binding& binding, Ending ending);

  Context& context;
  Destinations& destinations;
  CallTable& calls;
  BindingTable bindings{context, [this](Binding& binding) { Remove(binding, Ending::kOver); }};
  AlternativeService alternative_service{context};
  SharedBindings shared{context, bindings,
                        [this](Binding& binding) { Remove(binding, Ending::kTakenOver); }};
  BindingFlows flows{context, bindings, shared};
  Ownership ownership{context, bindings, flows};
};

// 5.2.10.2 and 5.2.2.1, and 503 by RFC 3261 21.5.4.
[[nodiscard]] constexpr bool CallsForNextServer(Failure failure) {
  return !failure.has_response() || failure.status / 100 == 3 || failure.status == 480 ||
         failure.status == 503;
}

// The functions of `Role` that handle an initial request, for one kind of request.
class Procedure {
 public:
  explicit Procedure(PcscfParts& shared) : parts(shared), context(shared.context) {}
  virtual ~Procedure() = default;

  [[nodiscard]] virtual std::optional<Reply> Admit(const Request& request, Plan& plan) = 0;
  virtual void EditAttempt(const Request& request, const Plan& plan, const Target& target,
                           const Flow& next, Editor& editor) = 0;
  [[nodiscard]] virtual bool TriesNextAfter(Failure failure) const {
    return CallsForNextServer(failure);
  }
  [[nodiscard]] virtual std::optional<Reply> Conclude(const Request& request, Failure failure) = 0;

 protected:
  PcscfParts& parts;
  Context& context;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_PROCEDURE_H_
