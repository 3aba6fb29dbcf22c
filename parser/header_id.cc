#include "bluelight/header_id.h"

#include "parser/header_names.h"

namespace bluelight {

std::string_view HeaderName(HeaderId id) { return kSpellings[static_cast<size_t>(id)].name; }

HeaderId IdentifyHeader(std::string_view name) {
  if (name.empty()) return HeaderId::kOther;
  const size_t slot = kNameTable.Slot(name.front(), name.back(), name.size());
  const Spelling& candidate = kSpellings[kNameTable.spelling_of_slot[slot]];
  return EqualsIgnoreCase(name, candidate.name) ? candidate.id : HeaderId::kOther;
}

}  // namespace bluelight
