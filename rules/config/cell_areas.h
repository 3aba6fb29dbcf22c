// The tracking area of each listed cell, for a handset that names its cell without one. An E-UTRAN
// cell identity is unique in its network (TS 23.003 19.6).

#ifndef BLUELIGHT_RULES_CONFIG_CELL_AREAS_H_
#define BLUELIGHT_RULES_CONFIG_CELL_AREAS_H_

#include <optional>
#include <vector>

#include "rules/config/cell.h"

namespace bluelight {

class CellAreas {
 public:
  void Add(const Cell& cell);
  // Call it after the last `Add`.
  void Build();
  // Nothing if the cell is not listed, or is listed in several areas.
  [[nodiscard]] std::optional<uint32_t> Find(const Cell& cell) const;

 private:
  struct Entry {
    auto operator<=>(const Entry&) const = default;

    uint16_t mcc;
    uint16_t mnc;
    uint32_t cell;
    uint32_t area;
  };

  std::vector<Entry> entries_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_CELL_AREAS_H_
