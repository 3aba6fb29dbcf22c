#include "tools/cli/output.h"

#include <absl/strings/str_format.h>

#include "rules/transaction/reply.h"

namespace bluelight {
namespace {

std::string_view ActionOf(const Decision& decision) {
  if (!decision.next_hop.empty()) return "forward";
  return decision.status != 0 ? "answer" : "drop";
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::string_view whole = text;
    const char32_t code = TakeUtf8(text).value_or(0);
    // From U+007F to U+009F are more controls that some terminals obey.
    if (code == '\t' || (code >= ' ' && code < 0x7F) || code >= 0xA0) {
      result.append(whole.data(), text.data());
      continue;
    }
    for (const char c : std::string_view(whole.data(), text.data())) {
      absl::StrAppendFormat(&result, "\\x%02X", static_cast<uint8_t>(c));
    }
  }
  return result;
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
          {"passed_over", ListOfWords(decision.passed_over)},
          {"status", decision.status != 0 ? Json(decision.status) : Json()},
          {"reason", decision.reason}};
}

std::string_view RoleTitle(RoleKind role) {
  constexpr std::array<std::string_view, kRoleCount> kTitles = {"P-CSCF", "E-CSCF", "LRF",
                                                                "S-CSCF"};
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

std::string_view Headline(std::string_view message) {
  constexpr size_t kVersionSize = std::string_view("SIP/2.0 ").size();
  std::string_view line = message.substr(0, message.find_first_of("\r\n"));
  if (line.starts_with("SIP/2.0 ")) line.remove_prefix(kVersionSize);
  if (line.ends_with(" SIP/2.0")) line.remove_suffix(kVersionSize);
  return line;
}

}  // namespace bluelight
