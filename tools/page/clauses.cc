#include "tools/page/clauses.h"

#include <algorithm>
#include <array>

#include "parser/header_id.h"
#include "parser/text.h"

namespace bluelight {
namespace {

// `kOther` stands for the start line here.
struct Edit {
  RoleKind role;
  HeaderId header;
  std::string_view clause;
};

using enum HeaderId;
constexpr auto kEmergencyEdits = std::to_array<Edit>({
    {RoleKind::kPcscf, kOther, "5.2.10.2 step 1"},
    {RoleKind::kPcscf, kRoute, "5.2.10.2 step 2"},
    {RoleKind::kPcscf, kPChargingVector, "5.2.10.2 step 3"},
    {RoleKind::kPcscf, kPAssertedIdentity, "5.2.10.2 to 5.2.10.4"},
    {RoleKind::kPcscf, kPPreferredIdentity, "5.2.10.4"},
    {RoleKind::kPcscf, kResourcePriority, "5.2.10.1"},
    {RoleKind::kEcscf, kOther, "5.11.2 step 6b"},
    {RoleKind::kEcscf, kRoute, "5.11.2 steps 1A, 6"},
    {RoleKind::kEcscf, kRecordRoute, "5.11.2 step 9"},
    {RoleKind::kEcscf, kPChargingVector, "5.11.2 steps 2 to 4"},
    {RoleKind::kEcscf, kPChargingFunctionAddresses, "5.11.2 step 2"},
    {RoleKind::kEcscf, kGeolocation, "5.11.2 step 5"},
    {RoleKind::kEcscf, kPAccessNetworkInfo, "5.11.2 step 5a"},
    {RoleKind::kEcscf, kPAssertedIdentity, "5.11.2 steps 11, 12; 5.11.3"},
    {RoleKind::kEcscf, kFrom, "5.11.1"},
    {RoleKind::kEcscf, kContact, "5.11.1"},
    {RoleKind::kEcscf, kSessionExpires, "RFC 4028 8.1"},
    {RoleKind::kEcscf, kMinSe, "RFC 4028 8.1"},
});

HeaderId HeaderOf(std::string_view line) {
  return IdentifyHeader(Trim(line.substr(0, line.find(':'))));
}

std::string_view ClauseOfAnyProxy(HeaderId header) {
  switch (header) {
    case kVia:
      return "RFC 3261 16.6 step 8, 18.2.1";
    case kMaxForwards:
      return "RFC 3261 16.6 step 3";
    case kRecordRoute:
      return "RFC 3261 16.6 step 4";
    case kContentLength:
      return "RFC 3261 16.6 step 9";
    default:
      return {};
  }
}

}  // namespace

std::string ClauseOfEdit(const Arrow& arrow, std::string_view line, bool is_start_line) {
  const HeaderId header = is_start_line ? kOther : HeaderOf(line);
  const bool is_emergency =
      arrow.editor == RoleKind::kEcscf ||
      StartsWithIgnoreCase(arrow.message.substr(arrow.message.find(' ') + 1, 16),
                           "urn:service:sos");
  const auto* edit = std::ranges::find_if(kEmergencyEdits, [&](const Edit& each) {
    return each.role == arrow.editor && each.header == header;
  });
  const bool to_helper =
      arrow.editor == RoleKind::kEcscf && header == kRoute &&
      std::ranges::any_of(arrow.steps, [](const Step& step) {
        return step.clause == "5.11.2 step 1D" || step.clause == "5.11.2 step 1a";
      });
  if (to_helper) return "5.11.2 steps 1, 1A, 1D";
  if (is_emergency && edit != kEmergencyEdits.end() && (is_start_line || header != kOther))
    return std::string(edit->clause);
  if (!ClauseOfAnyProxy(header).empty()) return std::string(ClauseOfAnyProxy(header));
  if (arrow.editor == RoleKind::kScscf) return "5.4.3.3";
  if (arrow.editor == RoleKind::kEcscf) return "5.11.1 to 5.11.3";
  if (is_emergency) return "5.2.1";
  return arrow.message.starts_with("REGISTER ") ? "5.2.2.1" : "5.2.6";
}

std::string ClauseOfHandsetLine(const Arrow& arrow, std::string_view line, bool is_start_line) {
  if (arrow.clause.empty() || is_start_line) return arrow.clause;
  const HeaderId header = HeaderOf(line);
  if (header == kAuthorization || header == kProxyAuthorization) return "RFC 3261 22";
  constexpr std::array kOfAnyRequest = {kContact, kPPreferredIdentity, kPAccessNetworkInfo,
                                        kGeolocation, kGeolocationRouting};
  const bool names_parties = (header == kFrom || header == kTo || header == kRoute) &&
                             !arrow.message.starts_with("UPDATE ");
  return names_parties || std::ranges::count(kOfAnyRequest, header) != 0 ? arrow.clause : "";
}

}  // namespace bluelight
