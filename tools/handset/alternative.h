// What a 380 (Alternative Service) tells the test handset (TS 24.229 5.1.6.8.1).

#ifndef BLUELIGHT_TOOLS_HANDSET_ALTERNATIVE_H_
#define BLUELIGHT_TOOLS_HANDSET_ALTERNATIVE_H_

#include <optional>
#include <string>

#include "tools/handset/registration.h"

namespace bluelight {

// If the 380 asks for an emergency registration: the URN to call once that is made. `registration`
// may be null.
[[nodiscard]] std::optional<std::string> ServiceToRegisterFor(
    const Message& response, const Profile& profile, const HandsetRegistration* registration);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_ALTERNATIVE_H_
