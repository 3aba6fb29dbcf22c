// The files of routing data. docs/routing.md gives their columns and properties.

#ifndef BLUELIGHT_RULES_LOAD_TABLES_H_
#define BLUELIGHT_RULES_LOAD_TABLES_H_

#include "rules/load/builder.h"

namespace bluelight {

void ReadCellTable(NamedFile file, RoutingBuilder& builder);
void ReadLineTable(NamedFile file, RoutingBuilder& builder);
void ReadCivicTable(NamedFile file, RoutingBuilder& builder);
// With `owner`, every area in the file is that PSAP's, whatever its properties say.
void ReadBoundaries(const NamedFile& file, const std::optional<Assignment>& owner,
                    RoutingBuilder& builder);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_TABLES_H_
