// The P-CSCF: a handset's first hop (TS 24.229 5.2). Each kind of initial request has a procedure
// in a file of its own.

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_PCSCF_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_PCSCF_H_

#include "rules/proxy/stateful_role.h"
#include "rules/roles/pcscf/emergency.h"
#include "rules/roles/pcscf/originating.h"
#include "rules/roles/pcscf/registration.h"
#include "rules/roles/pcscf/terminating.h"

namespace bluelight {

class Pcscf final : public StatefulRole, public HostBindings {
 public:
  Pcscf(Context& context, Destinations& destinations, CallTable& calls)
      : parts_(context, destinations, calls) {}

  std::optional<Reply> Admit(const Request& request, Plan& plan) override {
    return ProcedureFor(request).Admit(request, plan);
  }
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override {
    ProcedureFor(request).EditAttempt(request, plan, target, next, editor);
  }
  [[nodiscard]] bool TriesNextAfter(const Request& request, Failure failure) override {
    return ProcedureFor(request).TriesNextAfter(failure);
  }
  std::optional<Reply> Conclude(const Request& request, Failure failure) override {
    return ProcedureFor(request).Conclude(request, failure);
  }
  [[nodiscard]] Reply RefuseEmergency(const Request& request, const Reply& refusal) override {
    return parts_.SendElsewhere(request, *refusal.counter, refusal.cause);
  }
  void OnRegistered(const Request& request, const Message& response, const Flow& next) override {
    registration_.OnRegistered(request, response, next);
  }
  void ListSiblings(Direction direction, const Uri& entry, const Flow& next,
                    SiblingList& siblings) const override;
  void EditInDialog(const Request& request, const CallContext& call, Editor& editor) override;
  void EditResponse(const CallContext& call, Editor& editor) override;

  // Expiry is not urgent, so bindings of both priorities expire with the ordinary timers.
  void RunTimers(Priority priority, size_t budget) override {
    if (priority == Priority::kOrdinary) parts_.bindings.RunTimers(budget);
  }
  [[nodiscard]] Time NextDeadline() const override { return parts_.bindings.NextDeadline(); }
  void OnStreamEnded(const Flow& flow) override { parts_.flows.OnStreamEnded(flow); }
  [[nodiscard]] bool Restore(RecordReader& record) override {
    return parts_.shared.Restore(record);
  }
  void ShareAll(Page& page) override { parts_.shared.PublishAll(page); }
  void ForEachPool(const std::function<void(const PoolUsage&)>& visit) const override {
    visit(parts_.bindings.usage());
  }
  [[nodiscard]] size_t bytes_in_use() const override { return parts_.bindings.bytes_in_use(); }

  [[nodiscard]] std::string_view Register(const RegistrationInfo& registration) override {
    return registration_.Supply(registration);
  }
  size_t Unregister(const Flow& flow) override { return registration_.Withdraw(flow); }
  void ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit,
                           Page& page) override {
    parts_.bindings.ForEach(visit, page);
  }

  [[nodiscard]] Ownership& ownership() { return parts_.ownership; }

 private:
  [[nodiscard]] Procedure& ProcedureFor(const Request& request);

  PcscfParts parts_;
  EmergencyProcedure emergency_{parts_};
  RegistrationProcedure registration_{parts_};
  OriginatingProcedure originating_{parts_};
  TerminatingProcedure terminating_{parts_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_PCSCF_H_
