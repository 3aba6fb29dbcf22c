#include "tools/cli/output.h"

#include <absl/strings/str_format.h>

#include "rules/proxy/reply.h"

namespace bluelight {
namespace {

// The length of the printable UTF-8 character that `text` begins with, or 0.
size_t PrintableLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return (lead >= ' ' && lead != 0x7F) || lead == '\t' ? 1 : 0;
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  uint32_t code = lead & (0x7FU >> length);
  for (const char c : text.substr(1, length - 1)) {
    if (static_cast<uint8_t>(c) / 64 != 2) return 0;
    code = (code * 64) + (static_cast<uint8_t>(c) % 64);
  }
  // Below U+00A0 are the controls that some terminals obey.
  constexpr std::array<uint32_t, 3> kLowest = {0xA0, 0x800, 0x10000};
  return code >= kLowest[length - 2] && code <= 0x10FFFF && code / 0x800 != 0x1B ? length : 0;
}

Json TextOrNull(std::string_view text) { return text.empty() ? Json() : Json(text); }

std::string_view ActionOf(const Decision& decision) {
  if (!decision.next_hop.empty()) return "forward";
  return decision.status != 0 ? "answer" : "drop";
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t length = PrintableLength(text);
    result += length != 0 ? std::string(text.substr(0, length))
                          : absl::StrFormat("\\x%02X", static_cast<uint8_t>(text[0]));
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return result;
}

std::string JsonText(const Json& value, int indent) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Json ToJson(const Diagnostic& diagnostic) {
  return {{"severity", diagnostic.severity == Diagnostic::Severity::kError ? "error" : "warning"},
          {"file", diagnostic.file},
          {"line", diagnostic.line != 0 ? Json(diagnostic.line) : Json()},
          {"column", diagnostic.column != 0 ? Json(diagnostic.column) : Json()},
          {"cause", diagnostic.cause}};
}

Json ToJson(const Decision& decision) {
  return {{"role", RoleName(decision.role)},
          {"emergency", decision.priority == Priority::kEmergency},
          {"service", TextOrNull(decision.service)},
          {"action", ActionOf(decision)},
          {"next_hop", TextOrNull(decision.next_hop)},
          {"located_by", TextOrNull(decision.located_by)},
          {"status", decision.status != 0 ? Json(decision.status) : Json()},
          {"reason", decision.reason}};
}

std::string_view RoleTitle(RoleKind role) {
  constexpr std::array<std::string_view, 2> kTitles = {"P-CSCF", "E-CSCF"};
  return kTitles[static_cast<size_t>(role)];
}

std::string Summary(const Decision& decision) {
  std::string line = std::string(RoleTitle(decision.role)) + ": ";
  if (!decision.next_hop.empty()) {
    if (!decision.service.empty()) line += std::string(decision.service) + " ";
    line += "to " + std::string(decision.next_hop);
  } else if (decision.status != 0) {
    line += std::to_string(decision.status) + " " + std::string(ReasonPhrase(decision.status));
  } else {
    line += "dropped";
  }
  if (!decision.reason.empty()) line += " (" + std::string(decision.reason) + ")";
  return Printable(line);
}

}  // namespace bluelight
