// The P-CSCF: a handset's first hop (TS 24.229 5.2).

#ifndef BLUELIGHT_RULES_PCSCF_PCSCF_H_
#define BLUELIGHT_RULES_PCSCF_PCSCF_H_

#include "rules/alternative_service.h"
#include "rules/proxy/role.h"

namespace bluelight {

class Pcscf final : public Role {
 public:
  explicit Pcscf(Context& context) : context_(context), alternative_service_(context) {}

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target,
                   Editor& editor) override;
  [[nodiscard]] bool TriesNextAfter(const Request& request, uint16_t status) const override;
  std::optional<Reply> Conclude(const Request& request, uint16_t status) override;
  void EditInDialog(const Request& request, const Passage& passage, Editor& editor) override;
  void EditResponse(const Passage& passage, Editor& editor) override;

 private:
  [[nodiscard]] const PcscfConfig& settings() const { return *context_.config->pcscf; }
  [[nodiscard]] std::optional<Reply> CheckPolicy(const Request& request, std::string_view service);
  [[nodiscard]] Reply RefuseUnregistered(const Request& request);
  void AddChargingVector(Editor& editor, const Request& request, uint64_t serial) const;

  Context& context_;
  AlternativeService alternative_service_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PCSCF_PCSCF_H_
