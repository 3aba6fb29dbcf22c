#include "tools/handset/profile.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <cmath>

#include "rules/base/numbers.h"
#include "rules/config/cell.h"
#include "rules/sip/emergency_identifiers.h"

namespace bluelight {

std::optional<Position> ParsePosition(const std::string& text) {
  const size_t comma = text.find(',');
  if (comma == std::string::npos) return std::nullopt;
  const auto degrees = [](std::string_view part) { return ParseReal(Trim(part)).value_or(NAN); };
  const Position position = {degrees(text.substr(0, comma)), degrees(text.substr(comma + 1))};
  return position.plausible() ? std::optional(position) : std::nullopt;
}

// TS 24.229 7.2A.4.3.
std::optional<std::string> AccessOfCell(const std::string& text) {
  constexpr std::string_view kParameter = "utran-cell-id-3gpp";
  const auto value = [](std::string_view type, std::string_view parameter,
                        const std::string& digits) {
    return std::string(type) + ";" + std::string(parameter) + "=" + digits;
  };
  if (const std::optional<Cell> cell = Cell::Parse(text); cell && cell->area != Cell::kAnyArea) {
    const uint64_t identity = cell->cell != Cell::kAnyCell ? cell->cell : 0;
    const bool is_nr = identity > 0xFFFFFFF;
    return value(
        is_nr ? "3GPP-NR-FDD" : "3GPP-E-UTRAN-FDD", kParameter,
        absl::StrFormat("%03d%0*d%0*X%0*X", cell->mcc, cell->mnc >= 1000 ? 3 : 2, cell->mnc % 1000,
                        is_nr || cell->area > 0xFFFF ? 6 : 4, cell->area, is_nr ? 9 : 7, identity));
  }
  const std::string_view type = text.size() < 16   ? "3GPP-GERAN"
                                : text.size() < 20 ? "3GPP-E-UTRAN-FDD"
                                                   : "3GPP-NR-FDD";
  const std::string_view parameter = text.size() < 16 ? "cgi-3gpp" : kParameter;
  const bool is_cell = std::ranges::all_of(text, [](char c) { return HexValue(c) >= 0; }) &&
                       Cell::Decode(type, {.name = parameter, .value = text});
  return is_cell ? std::optional(value(type, parameter, text)) : std::nullopt;
}

std::optional<std::string> ParseImei(const std::string& text) {
  std::string digits = text;
  std::erase(digits, '-');
  if (digits.size() < 14 || digits.size() > 15 || !std::ranges::all_of(digits, IsDigit))
    return std::nullopt;
  return digits.substr(0, 8) + "-" + digits.substr(8, 6) + "-0";
}

bool SetUser(Profile& profile, const std::string& user) {
  const std::string identity = StartsWithIgnoreCase(user, "sip:") ? user : "sip:" + user;
  Uri uri;
  if (!Parse(identity, uri) || uri.user.empty() || !uri.headers.empty()) return false;
  profile.username = uri.user;
  profile.domain = uri.host;
  profile.identity = identity;
  return true;
}

bool SetNumber(Profile& profile, const std::string& number) {
  if (Uri uri; Parse(number, uri)) {
    profile.dialled = number;
    if (IsEmergencyNumber(profile, number))
      profile.service = uri.scheme == Scheme::kUrn ? number : "urn:service:sos";
    return uri.scheme != Scheme::kOther && uri.headers.empty();
  }
  const bool is_global = number.starts_with('+');
  if (number.size() == (is_global ? 1 : 0) ||
      number.find_first_not_of("0123456789*#", is_global ? 1 : 0) != std::string::npos)
    return false;
  profile.number = number;
  profile.dialled = "tel:";
  for (const char c : number) profile.dialled += c == '#' ? "%23" : std::string(1, c);
  if (!is_global) profile.dialled += ";phone-context=" + profile.domain;
  if (IsEmergencyNumber(profile, profile.dialled)) profile.service = "urn:service:sos";
  return true;
}

// Every handset knows 112 and 911, and with no subscription six more (TS 22.101 10.1.1). With
// `undetected`, the dialled number counts too.
bool IsEmergencyNumber(const Profile& profile, std::string_view uri) {
  EmergencyIdentifiers known;
  for (const char* number : {"112", "911"}) known.AddNumber(number, kSos, true);
  for (const char* number : {"000", "08", "110", "118", "119", "999"}) {
    if (profile.identity.empty()) known.AddNumber(number, kSos, true);
  }
  if (profile.undetected && !profile.number.empty()) known.AddNumber(profile.number, kSos, true);
  return known.Match(uri).has_value();
}

}  // namespace bluelight
