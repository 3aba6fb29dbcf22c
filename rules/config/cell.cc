#include "rules/config/cell.h"

#include <algorithm>
#include <array>
#include <utility>

#include "parser/text.h"

namespace bluelight {
namespace {

constexpr uint16_t kThreeDigits = 1000;

// What follows MCC and MNC, in hexadecimal digits.
struct Layout {
  std::string_view parameter;
  std::string_view access;  // Part of the access type. Empty matches any.
  size_t area;
  size_t cell;
  size_t other;
};

// With either length of MNC, no two layouts for one access type are equally long, or else the
// first one listed is the right one.
constexpr auto kLayouts = std::to_array<Layout>({
    {"cgi-3gpp", "", 4, 4, 0},
    {"utran-sai-3gpp", "", 4, 0, 4},  // A service area code is no cell.
    {"utran-cell-id-3gpp", "ProSe", 0, 7, 0},
    {"utran-cell-id-3gpp", "3GPP-NR", 4, 9, 0},  // With a two-octet tracking area.
    {"utran-cell-id-3gpp", "", 4, 7, 0},         // UTRAN, and E-UTRAN on the EPC.
    {"utran-cell-id-3gpp", "", 6, 7, 0},         // E-UTRAN on the 5G core.
    {"utran-cell-id-3gpp", "", 6, 9, 0},         // NR.
    {"utran-cell-id-3gpp", "", 6, 9, 11},        // NR in a private network.
});

std::optional<uint64_t> ParseHex(std::string_view text, size_t max_digits) {
  if (text.empty() || text.size() > max_digits) return std::nullopt;
  uint64_t value = 0;
  for (const char c : text) {
    if (HexValue(c) < 0) return std::nullopt;
    value = (value * 16) + HexValue(c);
  }
  return value;
}

// An empty area or cell stands for any.
std::optional<Cell> Assemble(std::string_view mcc, std::string_view mnc, std::string_view area,
                             std::string_view cell) {
  const std::optional<uint32_t> country = ParseDecimal(mcc);
  const std::optional<uint32_t> network = ParseDecimal(mnc);
  const std::optional<uint64_t> area_code = area.empty() ? Cell::kAnyArea : ParseHex(area, 6);
  const std::optional<uint64_t> cell_code = cell.empty() ? Cell::kAnyCell : ParseHex(cell, 9);
  if (!country || !network || !area_code || !cell_code || mcc.size() != 3 || mnc.size() < 2 ||
      mnc.size() > 3) {
    return std::nullopt;
  }
  return Cell{*cell_code, static_cast<uint32_t>(*area_code), static_cast<uint16_t>(*country),
              static_cast<uint16_t>(*network + (mnc.size() == 3 ? kThreeDigits : 0))};
}

AreaKind KindOf(std::string_view access_type, const Layout& layout) {
  const auto names = [access_type](std::string_view part) {
    return ContainsIgnoreCase(access_type, part);
  };
  if (layout.cell < 7) return AreaKind::kLocation;
  if (layout.area != 4 || names("E-UTRAN") || names("-NR")) return AreaKind::kTracking;
  return names("3GPP-UTRAN") || names("HSPA") ? AreaKind::kLocation : AreaKind::kEither;
}

void WriteDigits(Writer& out, uint64_t value, unsigned base, size_t at_least) {
  std::array<char, 20> digits{};
  size_t count = 0;
  for (; value != 0 || count < at_least; value /= base) {
    digits[digits.size() - ++count] = "0123456789ABCDEF"[value % base];
  }
  out.Add(std::string_view(digits.end() - count, count));
}

}  // namespace

std::optional<Cell> Cell::Parse(std::string_view pattern) {
  std::array<std::string_view, 4> parts;
  for (std::string_view& part : parts) {
    const size_t dash = pattern.find('-');
    part = pattern.substr(0, dash);
    if (part.empty()) break;
    if (dash == std::string_view::npos) return Assemble(parts[0], parts[1], parts[2], parts[3]);
    pattern.remove_prefix(dash + 1);
  }
  return std::nullopt;
}

bool Cell::IsCellParameter(std::string_view name) {
  return std::ranges::any_of(
      kLayouts, [name](const Layout& layout) { return EqualsIgnoreCase(name, layout.parameter); });
}

std::optional<Cell> Cell::Decode(std::string_view access_type, const Parameter& parameter) {
  const std::string_view text = StripQuotes(parameter.value);
  for (const Layout& layout : kLayouts) {
    const size_t tail = layout.area + layout.cell + layout.other;
    if ((text.size() != tail + 5 && text.size() != tail + 6) ||
        !EqualsIgnoreCase(parameter.name, layout.parameter) ||
        (!layout.access.empty() && !ContainsIgnoreCase(access_type, layout.access))) {
      continue;
    }
    const size_t area_at = text.size() - tail;
    std::optional<Cell> cell =
        Assemble(text.substr(0, 3), text.substr(3, area_at - 3), text.substr(area_at, layout.area),
                 text.substr(area_at + layout.area, layout.cell));
    if (cell) cell->kind = KindOf(access_type, layout);
    return cell;
  }
  return std::nullopt;
}

size_t Cell::mnc_digits() const { return mnc >= kThreeDigits ? 3 : 2; }

bool Cell::Widen() {
  if (cell != kAnyCell) {
    cell = kAnyCell;
    return true;
  }
  return std::exchange(area, kAnyArea) != kAnyArea;
}

void Cell::WriteTo(Writer& out) const {
  WriteDigits(out, mcc, 10, 3);
  out.Add("-");
  WriteDigits(out, mnc % kThreeDigits, 10, mnc_digits());
  if (breadth() == 2) return;
  out.Add("-");
  if (area != kAnyArea) WriteDigits(out, area, 16, 4);
  if (cell == kAnyCell) return;
  out.Add("-");
  WriteDigits(out, cell, 16, 4);
}

}  // namespace bluelight
