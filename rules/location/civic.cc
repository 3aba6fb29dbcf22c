#include "rules/location/civic.h"

#include <algorithm>

#include "parser/text.h"
#include "rules/base/lines.h"

namespace bluelight {
namespace {

// In the schema's order.
constexpr auto kCivicElements = std::to_array<std::string_view>(
    {"country", "A1",  "A2",    "A3",   "A4",      "A5",  "A6",  "PRM",   "PRD",    "RD",  "STS",
     "POD",     "POM", "RDSEC", "RDBR", "RDSUBBR", "HNO", "HNS", "LMK",   "LOC",    "FLR", "NAM",
     "PC",      "BLD", "UNIT",  "ROOM", "SEAT",    "PLC", "PCN", "POBOX", "ADDCODE"});
constexpr auto kCivicExtensions = std::to_array<std::string_view>({"PN", "MP", "STP", "HNP"});

bool IsLetter(char c) { return ToLower(c) >= 'a' && ToLower(c) <= 'z'; }

// As it is spelt in `names`. Empty if it is not there.
std::string_view FindName(std::span<const std::string_view> names, std::string_view local) {
  const auto found = std::ranges::find_if(
      names, [local](std::string_view name) { return EqualsIgnoreCase(name, local); });
  return found != names.end() ? *found : std::string_view();
}

}  // namespace

// Senders mix up the namespaces of RFC 4119, RFC 5139 and RFC 6848, so among those the name
// decides.
void AddCivicElement(CivicAddress& address, const XmlName& name, std::string_view text) {
  text = Trim(text);
  if (text.empty() || name.local.empty()) return;
  if (!name.space.empty() && !name.space.starts_with(kGeoprivNamespace)) {
    if (IsLetter(name.local[0]) && !name.space.starts_with("http://www.w3.org/"))
      address.Add(name.local, text, name.space);
  } else if (const std::string_view own = FindName(kCivicElements, name.local); !own.empty()) {
    if (address[own].empty()) address.Add(own, text);
  } else if (const std::string_view more = FindName(kCivicExtensions, name.local); !more.empty()) {
    address.Add(more, text, kCivicExtensionNamespace);
  }
}

void WriteCivicAddress(Writer& out, const CivicAddress& address) {
  out.Add("<civicAddress xmlns=\"", kCivicNamespace, "\">");
  if (const std::string_view code = address["country"];
      code.size() == 2 && std::ranges::all_of(code, IsLetter)) {
    const auto capital = [](char c) { return static_cast<char>(ToLower(c) - 'a' + 'A'); };
    const std::array capitals = {capital(code[0]), capital(code[1])};
    out.Add("<country>", std::string_view(capitals.data(), 2), "</country>");
  }
  for (const std::string_view element : std::span(kCivicElements).subspan(1)) {
    if (const std::string_view text = address[element]; !text.empty())
      out.Add("<", element, ">", XmlText{text}, "</", element, ">");
  }
  for (std::string_view lines = address.lines(); !lines.empty();) {
    const std::string_view name = TakeLine(lines);
    const std::string_view text = TakeLine(lines);
    const size_t space = name.find(' ');
    if (space == std::string_view::npos) continue;
    const std::string_view local = name.substr(space + 1);
    out.Add("<", local, " xmlns=\"", XmlText{name.substr(0, space)}, "\">", XmlText{text}, "</",
            local, ">");
  }
  out.Add("</civicAddress>");
}

bool IsWithin(const CivicAddress& address, const CivicAddress& boundary) {
  for (std::string_view lines = boundary.lines(); !lines.empty();) {
    const std::string_view name = TakeLine(lines);
    if (!EqualsIgnoreCase(address[name], TakeLine(lines))) return false;
  }
  return !boundary.lines().empty();
}

}  // namespace bluelight
