#include "rules/roles/ecscf/privacy_service.h"

#include <algorithm>
#include <span>

#include "parser/tolerant.h"
#include "rules/core/triage.h"
#include "rules/location/bodies.h"
#include "rules/location/geolocation.h"
#include "rules/sip/header_values.h"
#include "rules/sip/privacy.h"

namespace bluelight {
namespace {

constexpr std::array kIdentityHeaders = {
    HeaderId::kPAssertedIdentity,  HeaderId::kPPreferredIdentity, HeaderId::kAuthorization,
    HeaderId::kProxyAuthorization, HeaderId::kCallInfo,           HeaderId::kSubject,
    HeaderId::kUserAgent};
constexpr auto kOtherIdentityHeaders = std::to_array<std::string_view>(
    {"Diversion", "History-Info", "Identity", "Identity-Info", "In-Reply-To", "Organization",
     "P-Charge-Info", "P-Served-User", "Referred-By", "Remote-Party-ID", "Reply-To", "Server"});
constexpr std::array kLocationHeaders = {HeaderId::kGeolocation, HeaderId::kGeolocationRouting,
                                         HeaderId::kPAccessNetworkInfo,
                                         HeaderId::kCellularNetworkInfo};
constexpr auto kOtherLocationHeaders =
    std::to_array<std::string_view>({"P-Cellular-Network-Info", "P-Last-Access-Network-Info"});

// RFC 7852 4.3, 4.4; RFC 8147.
bool TellsIdentity(const BodyPart& part) {
  return ContainsIgnoreCase(part.type.subtype, "SubscriberInfo") ||
         ContainsIgnoreCase(part.type.subtype, "DeviceInfo");
}

// In UTF-16 and UTF-32 the letters have NULs between them.
bool HasLocationNamespace(std::string_view content) {
  constexpr std::string_view kWord = "geopriv10";
  size_t matched = 0;
  for (const char c : content) {
    if (c == '\0') continue;
    matched = c == kWord[matched] ? matched + 1 : c == kWord[0] ? 1 : 0;
    if (matched == kWord.size()) return true;
  }
  return false;
}

// A location object may be mislabelled, and may not even declare its namespace.
bool TellsLocation(const BodyPart& part, std::string_view content) {
  return IsPidf(part) || EqualsIgnoreCase(part.type.subtype, "external-body") ||
         ContainsIgnoreCase(part.type.subtype, "eCall.MSD") ||
         ContainsIgnoreCase(part.type.subtype, "VEDS") || HasLocationNamespace(content) ||
         content.find(":location-info") != std::string_view::npos;
}

// A multipart is a part only if it cannot be taken apart.
bool IsOpaque(const BodyPart& part, std::string_view content) {
  return EqualsIgnoreCase(part.type.type, "multipart") ||
         ContainsIgnoreCase(part.type.subtype, "pkcs7-mime") || content.starts_with("\x1F\x8B");
}

HeaderId CallersHeader(const Message& message, bool from_caller) {
  return message.is_request() == from_caller ? HeaderId::kFrom : HeaderId::kTo;
}

// The host stays, so that a request can still find the caller if we lose the call's record.
void HideContact(Editor& editor) {
  Address contact;
  const bool readable =
      editor.message().ReadFirst(HeaderId::kContact, contact) && contact.uri.is_sip();
  if (editor.message().Find(HeaderId::kContact) == nullptr) return;
  editor.RemoveAll(HeaderId::kContact);
  std::array<char, 512> storage;
  Writer where(storage);
  where.Add(readable ? contact.uri.host : "anonymous.invalid");
  if (readable && contact.uri.port != 0) where.Add(":", contact.uri.port);
  if (readable) where.Add(ParameterOrEmpty(contact.uri.parameters, "transport").text);
  editor.AddHeader(HeaderId::kContact, "<sip:anonymous@", where.text(), ">");
}

void RemoveByName(Editor& editor, std::span<const std::string_view> names) {
  const Message& message = editor.message();
  for (const Field& field : message.fields()) {
    const auto is_it = [&](std::string_view name) {
      return EqualsIgnoreCase(name, ExpandCompactName(message.Name(field)));
    };
    if (field.id == HeaderId::kOther && std::ranges::any_of(names, is_it))
      editor.Remove(message.Line(field));
  }
}

void HideIdentity(Editor& editor) {
  const Message& message = editor.message();
  for (const HeaderId id : kIdentityHeaders) editor.RemoveAll(id);
  RemoveByName(editor, kOtherIdentityHeaders);
  const HeaderId own = CallersHeader(message, true);
  const std::string_view tag = TagOf(message, own);
  editor.RemoveAll(own);
  editor.AddHeader(own, R"("Anonymous" <sip:anonymous@anonymous.invalid>)",
                   Verbatim{tag.empty() ? "" : ";tag="}, tag);
  HideContact(editor);
}

}  // namespace

uint8_t PrivacyAskedFor(const Message& message, const EcscfConfig& policy) {
  const unsigned allowed = (policy.may_hide_identity ? CallTraits::kHidesIdentity : 0) |
                           (policy.may_hide_location ? CallTraits::kHidesLocation : 0);
  const bool asked =
      allowed != 0 && (AsksForPrivacy(message, "id") || AsksForPrivacy(message, "header") ||
                       AsksForPrivacy(message, "user"));
  return static_cast<uint8_t>(asked ? allowed : 0);
}

// A location object names its owner too (`entity`), but that is no reason to withhold the location.
// What cannot be read may tell anything, so it goes too.
void PrivacyService::Hide(CallTraits traits, Editor& editor) {
  const bool identity = traits.has(CallTraits::kHidesIdentity);
  const bool location = traits.has(CallTraits::kHidesLocation);
  if (identity) HideIdentity(editor);
  if (location) {
    for (const HeaderId id : kLocationHeaders) editor.RemoveAll(id);
    RemoveByName(editor, kOtherLocationHeaders);
  }
  body_.Reset(editor.message());
  if (!body_.is_readable()) {
    ReplaceBody(editor, {}, {});
    return;
  }
  const auto must_go = [&](const BodyPart& part) {
    const std::optional<std::string_view> content = body_.ContentOf(part);
    return !content || IsOpaque(part, *content) || (identity && TellsIdentity(part)) ||
           (location && TellsLocation(part, *content));
  };
  // A misplaced delimiter leaves a location object outside every part.
  RemoveBodyParts(editor, body_, must_go, location && TellsLocation({}, body_.text()),
                  new_body_.NewWriter());
}

void RestoreCaller(std::string_view original_from, Editor& editor) {
  const HeaderId own = CallersHeader(editor.message(), false);
  if (original_from.empty()) return;
  editor.RemoveAll(own);
  editor.AddHeader(own, original_from);
}

}  // namespace bluelight
