// REGISTER on its way to the registrar (TS 24.229 5.2.2.1, 5.2.2.3).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_REGISTRATION_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_REGISTRATION_H_

#include "rules/roles/pcscf/binder.h"

namespace bluelight {

class RegistrationProcedure final : public Procedure {
 public:
  using Procedure::Procedure;

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  std::optional<Reply> Conclude(const Request& request, Failure failure) override;

  void OnRegistered(const Request& request, const Message& response, const Flow& next);

  // These two implement `Engine::Register` and `Engine::Unregister`.
  [[nodiscard]] std::string_view Supply(const RegistrationInfo& given);
  size_t Withdraw(const Flow& flow);

 private:
  [[nodiscard]] uint64_t KeyOf(const Request& request, const Sender& sender);
  // `own_flow` has no port unless RFC 5626 is used.
  [[nodiscard]] std::string_view PathUri(uint64_t key, uint8_t worker, const Flow& own_flow,
                                         const Flow& next);
  [[nodiscard]] std::string_view PathUri(const Request& request, uint64_t key, const Flow& next);
  [[nodiscard]] bool HasIpAssociation(const Request& request);
  void MarkIntegrity(const Request& request, Editor& editor);

  Binder binder_{parts};
  std::array<char, 512> path_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_REGISTRATION_H_
