#include "rules/config/cell_areas.h"

#include <algorithm>
#include <tuple>

namespace bluelight {

void CellAreas::Add(const Cell& cell) {
  constexpr uint64_t kLargestIdentity = 0xFFFFFFF;
  if (cell.kind != AreaKind::kLocation && cell.cell <= kLargestIdentity)
    entries_.push_back({cell.mcc, cell.mnc, static_cast<uint32_t>(cell.cell), cell.area});
}

void CellAreas::Build() {
  std::ranges::sort(entries_);
  entries_.erase(std::ranges::unique(entries_).begin(), entries_.end());
  entries_.shrink_to_fit();
}

std::optional<uint32_t> CellAreas::Find(const Cell& cell) const {
  const auto identity = static_cast<uint32_t>(cell.cell);
  const auto found = std::ranges::equal_range(
      entries_, std::tuple(cell.mcc, cell.mnc, identity), {},
      [](const Entry& entry) { return std::tuple(entry.mcc, entry.mnc, entry.cell); });
  return found.size() == 1 ? std::optional(found.front().area) : std::nullopt;
}

}  // namespace bluelight
