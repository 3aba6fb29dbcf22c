#include <filesystem>
#include <iostream>
#include <sstream>

#include "dataplane/admin/control_socket.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

std::string Plain(const Json& value) {
  if (value.is_null()) return "-";
  if (value.is_string()) return Printable(value.get<std::string>());
  if (!value.is_object()) return value.dump();
  std::string text;
  for (const auto& [key, member] : value.items()) {
    if (!member.is_null()) text += (text.empty() ? "" : "  ") + key + "=" + Plain(member);
  }
  return text;
}

// Lists and tables get a line for each entry, but for counters that are zero.
void PrintResult(const Json& result) {
  for (const auto& [key, value] : result.items()) {
    if (key == "diagnostics") continue;
    const bool is_list = value.is_array() || key == "pools" || key == "counters";
    std::cout << key << ":" << (is_list ? "" : " " + Plain(value)) << "\n";
    if (!is_list) continue;
    for (const auto& [name, entry] : value.items()) {
      if (entry != 0)
        std::cout << "  " << (value.is_object() ? name + "  " : "") << Plain(entry) << "\n";
    }
  }
}

// Returns the result, and puts the lines ahead of it in `items`.
Json Ask(const std::string& socket, const Json& request, Json& items) {
  try {
    std::istringstream lines(AskOverControlSocket(socket, JsonText(request, -1)));
    for (std::string line; std::getline(lines, line);) {
      Json item = Json::parse(line, nullptr, false);
      if (item.contains("result")) return item["result"];
      if (item.is_object()) items.push_back(std::move(item));
    }
  } catch (const std::runtime_error& error) {
    return {{"error", error.what()}};
  }
  return {{"error", "the node's answer broke off"}};
}

}  // namespace

ExitCode CtlCommand(const CtlOptions& options) {
  const Json request = {
      {"command", options.command},
      {"call_id", options.call_id},
      {"file", options.file.empty() ? "" : std::filesystem::absolute(options.file).string()},
      {"hep", options.hep},
      {"emergency_only", options.emergency_only},
      {"draining", !options.stop}};
  Json items = Json::array();
  Json result = Ask(options.socket.empty() ? UsualControlSocket() : options.socket, request, items);

  for (const Json& diagnostic : result.value("diagnostics", Json::array()))
    std::cerr << Plain(diagnostic) << "\n";
  const bool failed = result.contains("error");
  if (failed) std::cerr << "bluelight: " << Plain(result["error"]) << "\n";
  if (options.json) {
    if (options.command == "calls" || options.command == "registrations")
      result[options.command] = std::move(items);
    std::cout << JsonText(result) << "\n";
  } else if (!failed) {
    for (const Json& item : items) std::cout << Plain(item) << "\n";
    PrintResult(result);
  }
  return failed ? kBadInput : kFine;
}

}  // namespace bluelight
