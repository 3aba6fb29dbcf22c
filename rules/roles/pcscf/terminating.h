// An initial request from the core to a handset (TS 24.229 5.2.6.4).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_TERMINATING_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_TERMINATING_H_

#include "rules/roles/pcscf/procedure.h"

namespace bluelight {

class TerminatingProcedure final : public Procedure {
 public:
  using Procedure::Procedure;

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  [[nodiscard]] bool TriesNextAfter(Failure failure) const override;
  std::optional<Reply> Conclude(const Request& request, Failure failure) override;

  // Edits any response from the handset.
  void EditResponse(const CallContext& call, Editor& editor) const;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_TERMINATING_H_
