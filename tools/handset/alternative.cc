#include "tools/handset/alternative.h"

#include "parser/multipart.h"
#include "rules/base/xml.h"
#include "rules/sip/emergency_identifiers.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

// TS 24.229 7.6.
class AlternativeServiceBody final : public XmlHandler {
 public:
  void OnDocument() override { is_emergency = asks_registration = false; }
  void OnStart(const XmlName& /*name*/, XmlAttributes /*attributes*/, size_t /*depth*/) override {}
  // The first releases had empty elements where later ones have text.
  void OnEnd(const XmlName& name, std::string_view text, size_t /*depth*/) override {
    const std::string_view word =
        name.local == "type" || name.local == "action" ? Trim(text) : name.local;
    is_emergency |= word == "emergency";
    asks_registration |= word == "emergency-registration";
  }

  bool is_emergency = false;
  bool asks_registration = false;
};

// A registered handset believes only the P-CSCF that it has in its Path.
bool AsksEmergencyRegistration(const Message& response, const HandsetRegistration* registration) {
  Address asserted;
  if (Uri path; registration != nullptr && Parse(registration->path, path) &&
                (!response.ReadFirst(HeaderId::kPAssertedIdentity, asserted) ||
                 !SameIdentity(asserted.uri, path)))
    return false;
  AlternativeServiceBody body;
  XmlReader xml;
  for (BodyReader reader(response); reader.Next();) {
    if (EqualsIgnoreCase(reader.part().type.subtype, "3gpp-ims+xml") &&
        xml.Read(reader.part().content, body).empty())
      return body.is_emergency && body.asks_registration;
  }
  return false;
}

}  // namespace

std::optional<std::string> ServiceToRegisterFor(const Message& response, const Profile& profile,
                                                const HandsetRegistration* registration) {
  if (!AsksEmergencyRegistration(response, registration)) return std::nullopt;
  if (const std::string_view named = ContactUri(response); EmergencyIdentifiers().Match(named))
    return std::string(named);
  return profile.service.empty() ? "urn:service:sos" : profile.service;
}

}  // namespace bluelight
