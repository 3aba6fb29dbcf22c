// Which PSAP answers for which place and service.

#ifndef BLUELIGHT_RULES_LOCATION_ROUTING_TABLE_H_
#define BLUELIGHT_RULES_LOCATION_ROUTING_TABLE_H_

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <utility>
#include <vector>

#include "rules/emergency_identifiers.h"
#include "rules/location/cell.h"
#include "rules/next_hop.h"

namespace bluelight {

using PsapId = uint32_t;

struct Psap {
  NextHop hop;
};

struct CellKey {
  bool operator==(const CellKey&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const CellKey& key) {
    const Cell& cell = key.cell;
    return H::combine(std::move(state), cell.cell ^ (uint64_t{key.service} << 56U),
                      (uint64_t{cell.area} << 32U) | (uint64_t{cell.mcc} << 16U) | cell.mnc);
  }

  Cell cell;
  ServiceId service;
};

struct RoutingTable {
  static constexpr PsapId kDefault = 0;

  std::vector<Psap> psaps;
  absl::flat_hash_map<CellKey, PsapId> cells;
  // PSAPs that list no place, and so answer for their services everywhere.
  std::vector<std::pair<ServiceId, PsapId>> everywhere;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_ROUTING_TABLE_H_
