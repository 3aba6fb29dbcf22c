// Cell identities, as handsets send them (TS 24.229 7.2A.4.3) and as operators list them.

#ifndef BLUELIGHT_RULES_CONFIG_CELL_H_
#define BLUELIGHT_RULES_CONFIG_CELL_H_

#include <cstdint>
#include <optional>
#include <string_view>

#include "parser/values.h"
#include "parser/writer.h"

namespace bluelight {

// GSM and UMTS have location areas, and LTE and NR tracking areas. One code can mean one of each.
enum class AreaKind : uint8_t { kEither, kLocation, kTracking };

// One cell, all cells of a location or tracking area, or all cells of a network.
struct Cell {
  static constexpr uint32_t kAnyArea = UINT32_MAX;
  static constexpr uint64_t kAnyCell = UINT64_MAX;

  // "MCC-MNC[-area[-cell]]", the last two in hexadecimal.
  [[nodiscard]] static std::optional<Cell> Parse(std::string_view pattern);
  // Reads one parameter of a P-Access-Network-Info value.
  [[nodiscard]] static std::optional<Cell> Decode(std::string_view access_type,
                                                  const Parameter& parameter);
  [[nodiscard]] static bool IsCellParameter(std::string_view name);

  // A handset that is relayed through another names its cell without the area.
  [[nodiscard]] bool lacks_area() const { return cell != kAnyCell && area == kAnyArea; }
  [[nodiscard]] size_t mnc_digits() const;
  // 0 for a cell, 1 for an area, 2 for a network.
  [[nodiscard]] size_t breadth() const { return cell != kAnyCell ? 0 : area != kAnyArea ? 1 : 2; }
  // Drops the most specific part. False if only the network is left.
  bool Widen();
  // In the form that `Parse` takes.
  void WriteTo(Writer& out) const;
  bool operator==(const Cell&) const = default;

  uint64_t cell = kAnyCell;
  uint32_t area = kAnyArea;
  uint16_t mcc = 0;
  uint16_t mnc = 0;  // 1000 more for three digits: 01 and 001 are different networks.
  AreaKind kind = AreaKind::kEither;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_CELL_H_
