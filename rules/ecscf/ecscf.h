// The E-CSCF: routes an emergency request to the PSAP for its location (TS 24.229 5.11).

#ifndef BLUELIGHT_RULES_ECSCF_ECSCF_H_
#define BLUELIGHT_RULES_ECSCF_ECSCF_H_

#include "rules/alternative_service.h"
#include "rules/location/locator.h"
#include "rules/proxy/role.h"

namespace bluelight {

class Ecscf final : public Role {
 public:
  explicit Ecscf(Context& context)
      : context_(context), locator_(context), alternative_service_(context) {}

  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  [[nodiscard]] bool TriesNextAfter(const Request& request, uint16_t status) override;
  std::optional<Reply> Conclude(const Request& request, uint16_t status) override;
  void EditInDialog(const Request& request, const Passage& passage, Editor& editor) override;
  void EditResponse(const Passage& passage, Editor& editor) override;

 private:
  void StoreChargingVector(const Request& request, Plan& plan) const;
  void SelectPsaps(const Request& request, Plan& plan);
  void RemoveOwnRoute(Editor& editor) const;
  void AssertEmergencyNumber(ServiceId service, Editor& editor) const;

  Context& context_;
  Locator locator_;
  AlternativeService alternative_service_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ECSCF_ECSCF_H_
