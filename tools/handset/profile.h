// Who the test handset is, where it is, and what it dials.

#ifndef BLUELIGHT_TOOLS_HANDSET_PROFILE_H_
#define BLUELIGHT_TOOLS_HANDSET_PROFILE_H_

#include <optional>
#include <string>

#include "rules/base/time.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

struct Profile {
  [[nodiscard]] bool has_credentials() const { return !identity.empty() && password; }

  std::string identity;  // A SIP URI. Empty for a handset with no subscription.
  std::string domain = "unknown.invalid";
  std::string username;
  std::optional<std::string> password;
  std::string imei = "00000000-000000-0";

  std::string access;  // A P-Access-Network-Info value.
  std::optional<Position> position;
  std::string location_uri;

  std::string number;
  std::string dialled;  // The number's URI, when it is dialled as an ordinary call.
  std::string service;  // The number's URN, if it is an emergency number.
  bool undetected = false;
  Duration timeout{};
  Duration hold{};
};

// "LAT,LON" in degrees.
[[nodiscard]] std::optional<Position> ParsePosition(const std::string& text);
// The P-Access-Network-Info value for "MCC-MNC-area[-cell]", or for a cell as it is sent.
[[nodiscard]] std::optional<std::string> AccessOfCell(const std::string& text);
// Formats an IMEI as 00000000-000000-0, from 14 or 15 digits with any hyphens (RFC 7254 4.2.3).
[[nodiscard]] std::optional<std::string> ParseImei(const std::string& text);
// These two return false if the text is not usable. Set the user first.
[[nodiscard]] bool SetUser(Profile& profile, const std::string& user);
[[nodiscard]] bool SetNumber(Profile& profile, const std::string& number);
// Whether a URI is one of the emergency numbers that this handset knows.
[[nodiscard]] bool IsEmergencyNumber(const Profile& profile, std::string_view uri);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_PROFILE_H_
