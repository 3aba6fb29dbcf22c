#include "rules/pcscf/trust_boundary.h"

#include <algorithm>

#include "rules/charging.h"
#include "rules/privacy.h"

namespace bluelight {
namespace {

// The E-CSCF reads a malformed value as far as it goes, so this must find at least what it would.
void RemoveNetworkProvidedAccess(Editor& editor) {
  editor.RemoveValuesIf<Token>(HeaderId::kPAccessNetworkInfo, [](const ValueReader<Token>& value) {
    return FindParameter(value.text(), "network-provided") ||
           (!value.well_formed() && ContainsIgnoreCase(value.text(), "network-provided"));
  });
}

// RFC 8787 4. The location itself stays.
void RemoveLocationSource(Editor& editor) {
  editor.RemoveValuesIf<Address>(
      HeaderId::kGeolocation, [&editor](const ValueReader<Address>& value) {
        const std::string_view text = value.text();
        const size_t bracket = text.find('>');
        std::string_view parameters =
            value.well_formed() ? value.value().parameters : text.substr(bracket + 1);
        for (Parameter parameter; TakeParameter(parameters, parameter);) {
          if (UnescapedEqualsIgnoreCase(parameter.name, "loc-src")) editor.Remove(parameter.text);
        }
        return !value.well_formed() && ContainsIgnoreCase(text.substr(0, bracket), "loc-src");
      });
}

// RFC 7135 3.
void RemoveEmergencyPriority(Editor& editor) {
  editor.RemoveValuesIf<Token>(HeaderId::kResourcePriority, [](const ValueReader<Token>& value) {
    return value.well_formed() ? StartsWithIgnoreCase(StripQuotes(value.text()), "esnet.")
                               : ContainsIgnoreCase(value.text(), "esnet");
  });
}

void RemoveAuthParameters(Editor& editor, HeaderId id,
                          std::initializer_list<std::string_view> names) {
  const Message& message = editor.message();
  for (const Field* field = message.Find(id); field != nullptr; field = message.Next(*field)) {
    const std::string_view value = message.Value(*field);
    std::string_view parameters =
        Trim(value.substr(std::min(value.find_first_of(" \t\r"), value.size())));
    if (std::ranges::none_of(names, [&](std::string_view name) {
          return FindParameter(parameters, name).has_value();
        }))
      continue;
    bool one_stays = false;
    for (Parameter parameter; TakeParameter(parameters, parameter);) {
      const auto is_it = [&parameter](std::string_view name) {
        return EqualsIgnoreCase(name, parameter.name);
      };
      if (std::ranges::none_of(names, is_it)) {
        one_stays = true;
        continue;
      }
      // It goes with the comma before it, or else with the one after it.
      editor.Remove(parameter.text);
      if (!one_stays && !parameters.empty()) {
        editor.Remove(parameters.substr(0, 1));
        parameters.remove_prefix(1);
      }
    }
  }
}

}  // namespace

void ScreenFromHandset(Editor& editor) {
  editor.RemoveAll(HeaderId::kPAssertedIdentity);
  editor.RemoveAll(HeaderId::kPMediaAuthorization);
  editor.RemoveAll(HeaderId::kFeatureCaps);
  editor.RemoveAll(HeaderId::kPVisitedNetworkId);
  editor.RemoveAll(HeaderId::kPath);
  for (const HeaderId id : {HeaderId::kAuthorization, HeaderId::kProxyAuthorization}) {
    RemoveAuthParameters(
        editor, id, {"integrity-protected"});  // It says that we vouch for the sender (5.2.2.1).
  }
  RemoveChargingHeaders(editor);
  RemoveNetworkProvidedAccess(editor);
  RemoveLocationSource(editor);
  RemoveEmergencyPriority(editor);
}

void ScreenTowardsHandset(Editor& editor) {
  RemoveEmergencyPriority(editor);
  // The keys of IMS AKA are for us, and would give the handset's secret away (5.2.2.2).
  RemoveAuthParameters(editor, HeaderId::kWwwAuthenticate, {"ck", "ik"});
  editor.RemoveAll(HeaderId::kPMediaAuthorization);
  RemoveChargingHeaders(editor);
}

void HonourPrivacy(Editor& editor) {
  if (AsksForPrivacy(editor.message(), "id")) editor.RemoveAll(HeaderId::kPAssertedIdentity);
}

}  // namespace bluelight
