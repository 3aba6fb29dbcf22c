#include "parser/header_id.h"

#include "parser/header_names.h"

namespace bluelight {

std::string_view HeaderName(HeaderId id) { return kSpellings[static_cast<size_t>(id)].name; }

HeaderId IdentifyHeader(std::string_view name) {
  if (name.empty()) return HeaderId::kOther;
  const Spelling& candidate =
      kSpellings[kNameTable.Candidate(name.front(), name.back(), name.size())];
  return EqualsIgnoreCase(name, candidate.name) ? candidate.id : HeaderId::kOther;
}

std::string_view ExpandCompactName(std::string_view name) {
  switch (name.size() == 1 ? ToLower(name[0]) : '\0') {
    case 'b':
      return "Referred-By";  // RFC 3892.
    case 'd':
      return "Request-Disposition";  // This and the next: RFC 3841.
    case 'j':
      return "Reject-Contact";
    case 'n':
      return "Identity-Info";  // RFC 4474.
    case 'y':
      return "Identity";  // RFC 8224.
    default:
      return name;
  }
}

}  // namespace bluelight
