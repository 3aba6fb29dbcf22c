// REGISTER, and the binding that its 200 creates (TS 24.229 5.2.2.1).

#ifndef BLUELIGHT_RULES_PCSCF_REGISTRATION_H_
#define BLUELIGHT_RULES_PCSCF_REGISTRATION_H_

#include "rules/pcscf/procedure.h"

namespace bluelight {

class RegistrationProcedure final : public Procedure {
 public:
  using Procedure::Procedure;

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  std::optional<Reply> Conclude(const Request& request, uint16_t status) override;

  void OnRegistered(const Request& request, const Message& response, const Flow& next);

  // As `Engine::Register` and `Engine::Unregister`.
  [[nodiscard]] std::string_view Supply(const RegistrationInfo& given);
  size_t Withdraw(const Flow& flow);

 private:
  // `own_flow` has no port unless RFC 5626 is used.
  [[nodiscard]] std::string_view PathUri(uint64_t owner, uint8_t worker, const Flow& own_flow,
                                         const Flow& next);
  [[nodiscard]] std::string_view PathUri(const Request& request, const Flow& next);
  [[nodiscard]] uint64_t HashOf(const Uri& uri) const;
  void Bind(const Request& request, const Address& granted, const Message& response,
            const Flow& next, Binding& binding);
  void Unbind(const Request& request, const Binding& like, bool any_contact);

  std::array<char, 512> path_{};
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PCSCF_REGISTRATION_H_
