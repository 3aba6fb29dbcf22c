#include "rules/pcscf/trust_boundary.h"

#include "rules/charging.h"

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

}  // namespace

void ScreenFromHandset(Editor& editor) {
  editor.RemoveAll(HeaderId::kPAssertedIdentity);
  editor.RemoveAll(HeaderId::kPMediaAuthorization);
  editor.RemoveAll(HeaderId::kFeatureCaps);
  RemoveChargingHeaders(editor);
  RemoveNetworkProvidedAccess(editor);
  RemoveLocationSource(editor);
  RemoveEmergencyPriority(editor);
}

void ScreenTowardsHandset(Editor& editor) {
  editor.RemoveAll(HeaderId::kPMediaAuthorization);
  RemoveChargingHeaders(editor);
}

}  // namespace bluelight
