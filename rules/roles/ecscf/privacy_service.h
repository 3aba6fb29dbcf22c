// Hides a caller from the PSAP, where both the caller and policy ask for it (TS 24.229 5.11.1).

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_PRIVACY_SERVICE_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_PRIVACY_SERVICE_H_

#include "parser/editor.h"
#include "rules/config/config.h"
#include "rules/core/token.h"
#include "rules/location/bodies.h"

namespace bluelight {

// The `CallTraits` flags for what this message asks to have hidden, as far as policy allows.
[[nodiscard]] uint8_t PrivacyAskedFor(const Message& message, const EcscfConfig& policy);

class PrivacyService {
 public:
  // Hides what `traits` says, in any message from the caller.
  void HideCaller(CallTraits traits, Editor& editor) {
    if (traits.hides_anything()) Hide(traits, editor);
  }

 private:
  void Hide(CallTraits traits, Editor& editor);

  BodyDecoder body_;
  Scratch new_body_{kLargestNewBody};
};

// Puts the original From back into any message to the caller, who must see its own again.
void RestoreCaller(std::string_view original_from, Editor& editor);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_PRIVACY_SERVICE_H_
