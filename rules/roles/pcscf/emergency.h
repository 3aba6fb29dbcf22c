// An emergency request from a handset, registered or not (TS 24.229 5.2.10).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_EMERGENCY_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_EMERGENCY_H_

#include "rules/roles/pcscf/procedure.h"

namespace bluelight {

class EmergencyProcedure final : public Procedure {
 public:
  using Procedure::Procedure;

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  std::optional<Reply> Conclude(const Request& request, Failure failure) override;

 private:
  [[nodiscard]] const Binding* FindBinding(const Request& request);
  // Empty if the request is to be served.
  [[nodiscard]] std::string_view ReasonToRefuse(const Request& request) const;
  [[nodiscard]] Reply SendElsewhere(const Request& request, const Binding* binding, Counter counter,
                                    std::string_view reason);
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_EMERGENCY_H_
