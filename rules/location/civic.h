// Civic addresses in XML (RFC 5139, RFC 6848).

#ifndef BLUELIGHT_RULES_LOCATION_CIVIC_H_
#define BLUELIGHT_RULES_LOCATION_CIVIC_H_

#include "rules/base/xml_names.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

// Takes one child of `civicAddress`. One that no schema allows there is left out.
void AddCivicElement(CivicAddress& address, const XmlName& name, std::string_view text);

// A `civicAddress` element that is valid by the schema, whatever order its children came in.
void WriteCivicAddress(Writer& out, const CivicAddress& address);

// Whether the address has every element of the boundary (RFC 5222 12.3).
[[nodiscard]] bool IsWithin(const CivicAddress& address, const CivicAddress& boundary);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_CIVIC_H_
