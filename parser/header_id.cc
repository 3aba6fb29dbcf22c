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

}  // namespace bluelight
