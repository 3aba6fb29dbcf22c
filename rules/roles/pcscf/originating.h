// An initial request from a handset, other than a REGISTER or an emergency (TS 24.229 5.2.6.3).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_ORIGINATING_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_ORIGINATING_H_

#include "rules/roles/pcscf/procedure.h"

namespace bluelight {

class OriginatingProcedure final : public Procedure {
 public:
  using Procedure::Procedure;

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  [[nodiscard]] bool TriesNextAfter(Failure failure) const override;
  std::optional<Reply> Conclude(const Request& request, Failure failure) override;

 private:
  [[nodiscard]] Reply RefuseUnregistered(const Request& request);
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_ORIGINATING_H_
