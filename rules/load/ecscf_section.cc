#include <absl/strings/str_format.h>

#include <algorithm>

#include "rules/load/sections.h"
#include "rules/proxy/plan.h"

namespace bluelight {
namespace {

// The most BGCFs or IBCFs. Each PSAP is tried through each of them, and a plan has room for sixteen
// targets.
constexpr size_t kMaxBorders = 2;

std::optional<std::string> AsPrefix(const std::string& text) {
  const std::string_view digits = std::string_view(text).substr(text.starts_with('+') ? 1 : 0);
  if (digits.empty() || digits.size() > 8 || !std::ranges::all_of(digits, IsDigit))
    return std::nullopt;
  return text;
}

void ReadPrivacy(Section& section, EcscfConfig& ecscf) {
  bool allowed = false;
  section.Read("allow_privacy", allowed);
  enum class Hides : uint8_t { kBoth, kIdentity, kLocation } hides = Hides::kBoth;
  section.Read(
      "privacy_hides", hides,
      {{"both", Hides::kBoth}, {"identity", Hides::kIdentity}, {"location", Hides::kLocation}});
  ecscf.may_hide_identity = allowed && hides != Hides::kLocation;
  ecscf.may_hide_location = allowed && hides != Hides::kIdentity;
}

void ReadIdentity(Section& section, EcscfConfig& ecscf) {
  if (const std::optional<Setting> prefix = section.Find("callback_prefix")) {
    ecscf.callback_prefix =
        prefix->Parsed(AsPrefix, R"(up to eight digits, such as "911" or "+358112")");
  }
  section.Read("cpc", ecscf.cpc);
  if (const std::optional<Setting> oli = section.Find("oli"))
    ecscf.oli = absl::StrFormat("%02d", oli->Integer(0, 99).value_or(0));
}

}  // namespace

EcscfConfig ReadEcscf(Section& section, const Config& config) {
  EcscfConfig ecscf;
  ecscf.bgcf = ReadNextHops(section.Find("bgcf"), config, RoleKind::kEcscf, kMaxBorders);
  ecscf.ibcf = ReadNextHops(section.Find("ibcf"), config, RoleKind::kEcscf, kMaxBorders);
  ecscf.eatf = ReadNextHops(section.Find("eatf"), config, RoleKind::kEcscf, Plan::kMaxTargets);
  ecscf.lrf = ReadNextHops(section.Find("lrf"), config, RoleKind::kEcscf, Plan::kMaxTargets);
  section.Read("psap_timeout", ecscf.psap_timeout);
  section.Read("lrf_timeout", ecscf.lrf_timeout);
  section.Read("eatf_timeout", ecscf.eatf_timeout);
  section.Read("lrf_fallback", ecscf.routes_without_lrf, {{"default", false}, {"routing", true}});
  section.Read("lrf_location", ecscf.takes_lrf_location);
  section.Read("optional_location_to_pstn", ecscf.optional_location_to_pstn);
  section.Read("call_identifiers", ecscf.call_identifiers);
  section.Read("history_info", ecscf.history_info);
  ReadPrivacy(section, ecscf);
  ReadIdentity(section, ecscf);
  if (const std::optional<Setting> interval = section.Find("session_expires")) {
    const std::optional<Duration> given = interval->Interval();
    ecscf.session_expires =
        static_cast<uint32_t>(given.value_or(Duration()) / std::chrono::seconds(1));
    if (given && ecscf.session_expires < 90) interval->Error("RFC 4028 allows no less than 90s");
  }
  return ecscf;
}

}  // namespace bluelight
