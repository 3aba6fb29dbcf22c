// Which PSAP serves which place and service.

#ifndef BLUELIGHT_RULES_CONFIG_ROUTING_TABLE_H_
#define BLUELIGHT_RULES_CONFIG_ROUTING_TABLE_H_

#include <absl/container/flat_hash_map.h>

#include <bitset>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "parser/text.h"
#include "rules/base/slab.h"
#include "rules/config/cell.h"
#include "rules/config/cell_areas.h"
#include "rules/config/geometry/boundaries.h"
#include "rules/sip/emergency_identifiers.h"
#include "rules/sip/identities.h"
#include "rules/sip/next_hop.h"

namespace bluelight {

using PsapId = uint32_t;

struct Psap {
  [[nodiscard]] bool is_pstn() const { return hop.host.empty(); }

  NextHop hop;  // A PSAP in the PSTN has only `uri`, a tel URI.
  bool via_ibcf = false;
  uint32_t pool = 0;  // Of its reference numbers.
};

struct CellKey {
  CellKey(const Cell& cell, ServiceId service)
      : low((cell.cell << 8U) | service),
        high((uint64_t{cell.area} << 32U) | (static_cast<uint64_t>(cell.kind) << 28U) |
             (uint64_t{cell.mcc} << 16U) | cell.mnc) {}
  bool operator==(const CellKey&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const CellKey& key) {
    return H::combine(std::move(state), key.low, key.high);
  }

  uint64_t low;
  uint64_t high;
};

// What a cell, a line or a civic rule leads to.
struct Listing {
  static constexpr PsapId kByPosition = UINT32_MAX;  // For `psap`: the site's position decides.

  PsapId psap;
  uint32_t row;  // An index into `RoutingTable::sites`.
};

struct Boundary {
  PsapId psap;
  std::vector<ServiceId> services;
};

struct RoutingTable {
  static constexpr PsapId kDefault = 0;

  // Null unless that URI is configured.
  [[nodiscard]] const Psap* Find(std::string_view uri) const {
    const auto found = ids.find(absl::string_view(uri.data(), uri.size()));
    return found != ids.end() ? &psaps[found->second] : nullptr;
  }

  // An LRF or LoST may spell a configured PSAP otherwise, so this goes by host and port, or by
  // number.
  [[nodiscard]] bool IsBehindIbcf(const Uri& psap) const {
    return behind_ibcf.contains(WhereaboutsOf(psap));
  }
  [[nodiscard]] static size_t WhereaboutsOf(const Uri& psap) {
    size_t hash = psap.port != 0 ? psap.port : 5060;
    for (const char c : psap.is_sip() ? psap.host : TelephoneNumber(psap)) {
      if (psap.is_sip() || IsDigit(c)) hash = absl::HashOf(hash, ToLower(c));
    }
    return hash;
  }

  std::vector<Psap> psaps;
  absl::flat_hash_map<std::string, PsapId> ids;  // By URI.
  absl::flat_hash_set<size_t> behind_ibcf;

  absl::flat_hash_map<CellKey, Listing, absl::Hash<CellKey>, std::equal_to<>,
                      SlabAllocator<std::pair<const CellKey, Listing>>>
      cells;
  CellAreas cell_areas;
  std::bitset<3> cell_kinds;                        // Which values of `AreaKind` occur.
  std::bitset<3> cell_forms;                        // Which values of `Cell::breadth` occur.
  absl::flat_hash_map<std::string, Listing> lines;  // This and `civic` are keyed by `PlaceKey`.
  absl::flat_hash_map<std::string, Listing> civic;
  std::bitset<16> civic_forms;  // Which values of `CivicParts::given` occur.
  std::vector<Site> sites;      // A row with no position has one that is not `plausible()`.

  std::vector<Boundary> boundaries;  // Numbered as in `boundary_index`.
  BoundaryIndex boundary_index;
  // PSAPs that list no place, and so take calls for their services everywhere.
  std::vector<std::pair<ServiceId, PsapId>> everywhere;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_ROUTING_TABLE_H_
