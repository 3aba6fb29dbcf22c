// URIs, and all else that is read from one short text: numbers to dial, URLs, cells and addresses.

#include <string>

#include "fuzz/property.h"
#include "rules/base/endpoint.h"
#include "rules/config/cell.h"
#include "rules/config/place_keys.h"
#include "rules/config/subscribers.h"
#include "rules/config/url.h"
#include "rules/sip/emergency_identifiers.h"
#include "rules/sip/identities.h"
#include "rules/sip/next_hop.h"
#include "rules/transaction/route_set.h"

namespace bluelight {
namespace {

void CheckUri(std::string_view text, const Uri& uri) {
  for (const std::string_view part : {uri.text, uri.user, uri.host, uri.parameters, uri.headers})
    Require(IsWithin(part, text), "a part is a view of its URI");
  Require(SameIdentity(uri, uri), "a URI is its own identity");
  static_cast<void>(IdentityKey(uri));
  const std::string route = "<" + std::string(text) + ">";
  Address address;
  Require(Parse(route, address) && address.uri.user == uri.user && address.uri.host == uri.host &&
              address.uri.port == uri.port,
          "a URI means the same in brackets", text);
  const std::optional<Destination> direct = Destination::Of(uri);
  const std::optional<Destination> routed = FirstHop({.route_set = route});
  Require(direct.has_value() == routed.has_value() &&
              (!direct || (direct->host == routed->host && direct->port == routed->port &&
                           direct->transport == routed->transport)),
          "a stored route leads where its URI does", text);
}

void CheckEmergency(std::string_view text) {
  EmergencyIdentifiers identifiers;
  identifiers.AddNumber("112", kSos, true);
  identifiers.AddNumber("122", *identifiers.AddService("sos.fire"), true);
  const std::optional<EmergencyMatch> match = identifiers.Match(text);
  if (!match) return;
  Require(IsEmergencyService(match->service), "an emergency has a service", text);
  Require(identifiers.Match("urn:service:" + std::string(match->service))
                  .value_or(EmergencyMatch())
                  .form == EmergencyMatch::Form::kUrn,
          "the URN that we write is an emergency too", text);
  Uri uri;
  Require(match->form != EmergencyMatch::Form::kUrn || Parse(text, uri),
          "a URN that we leave alone is well formed", text);
}

void CheckUrl(std::string_view text) {
  AllowList allowed;
  static_cast<void>(AllowList().Add(text));
  Require(allowed.Add("lis.example") && allowed.Add("http://*.op.example:8080"),
          "the list is good");
  if (!allowed.Allows(text)) return;
  const std::string_view authority =
      text.substr(text.find("//") + 2)
          .substr(0, text.substr(text.find("//") + 2).find_first_of("/?"));
  Require(authority.find_first_of("@\\%# ") == std::string_view::npos &&
              (StartsWithIgnoreCase(authority, "lis.example") ||
               ContainsIgnoreCase(authority, ".op.example")),
          "only a listed server is allowed", text);
}

void CheckPlaces(std::string_view text) {
  if (const std::optional<Endpoint> endpoint = Endpoint::Parse(text))
    Require(Endpoint::Parse(endpoint->ToString()) == endpoint, "an address reads as it is written",
            text);
  if (const std::optional<Subnet> subnet = Subnet::Parse(text))
    Require(subnet->Contains(subnet->base), "a subnet holds its base", text);
  for (std::optional<Cell> cell :
       {Cell::Parse(text),
        Cell::Decode("3GPP-NR-FDD", {.name = "utran-cell-id-3gpp", .value = text})}) {
    std::array<char, 64> storage{};
    Writer written(storage);
    if (cell) {
      cell->WriteTo(written);
      cell->kind = AreaKind::kEither;  // It is not written.
    }
    Require(Cell::Parse(written.text()) == cell, "a cell reads as it is written", text);
  }
  static_cast<void>(PlaceKey::OfLine("gstn-location", text)->For(kSos));
}

}  // namespace

void Fuzz(std::string_view input) {
  if (Uri uri; Parse(input, uri)) CheckUri(input, uri);
  std::string_view parameters = input;
  for (Parameter parameter; TakeParameter(parameters, parameter);)
    Require(IsWithin(parameter.text, input) && IsWithin(parameter.value, input),
            "a parameter is a view of its list");
  CheckEmergency(input);
  CheckUrl(input);
  CheckPlaces(input);
}

}  // namespace bluelight
