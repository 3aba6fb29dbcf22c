#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include <map>

#include "rules/load/sections.h"

namespace bluelight {
namespace {

bool IsDiallable(std::string_view number) {
  const std::string_view digits = number.substr(number.starts_with('+') ? 1 : 0);
  return !digits.empty() && number.size() <= EmergencyIdentifiers::kMaxDigits &&
         digits.find_first_not_of("0123456789*#") == std::string_view::npos;
}

using Listed = std::map<std::string, ServiceId>;

void ReadNumbers(const std::optional<Setting>& table, bool local, Listed& listed, Config& config) {
  Section numbers(table);
  for (const auto& [number, setting] : numbers.Entries()) {
    const std::optional<ServiceId> service = ReadService(setting, config);
    if (!IsDiallable(number)) {
      setting.Error('"' + number + "\" is not a number; write digits without separators");
    } else if (!service) {
      continue;
    } else if (const auto [entry, is_new] = listed.emplace(number, *service); is_new) {
      config.emergency.AddNumber(number, *service, local);
    } else if (entry->second != *service) {
      setting.Warn("this is also a local number, whose service is the one that applies");
    }
  }
}

}  // namespace

std::optional<std::string> ParseServiceName(const std::string& text) {
  std::string name = absl::AsciiStrToLower(text);
  if (name.starts_with(kServiceUrnPrefix)) name.erase(0, kServiceUrnPrefix.size());
  if (!IsEmergencyService(name)) return std::nullopt;
  return name;
}

std::optional<std::string> ReadServiceName(const Setting& setting) {
  return setting.Parsed(ParseServiceName,
                        R"("sos" or one of its sub-services, such as "sos.fire")");
}

std::optional<ServiceId> ReadService(const Setting& setting, Config& config) {
  const std::optional<std::string> name = ReadServiceName(setting);
  if (!name) return std::nullopt;
  const std::optional<ServiceId> id = config.emergency.AddService(*name);
  if (!id)
    setting.Error(absl::StrCat("more than ", EmergencyIdentifiers::kMaxServices, " services"));
  return id;
}

void ReadEmergency(Section& root, Config& config) {
  Section section(root.Find("emergency"));
  const std::optional<Setting> numbers = section.Find("numbers");
  Listed listed;
  ReadNumbers(numbers, true, listed, config);
  for (const char* everywhere : {"112", "911"}) {
    if (numbers) break;
    listed.emplace(everywhere, kSos);
    config.emergency.AddNumber(everywhere, kSos, true);
  }
  ReadNumbers(section.Find("roaming_numbers"), false, listed, config);
  if (numbers && numbers->node().is_table() && !listed.contains("112") && !listed.contains("911")) {
    numbers->Warn("this list replaces the default, and has neither 112 nor 911");
  }

  bool test_calls = false;
  section.Read("test_calls", test_calls);
  if (test_calls) config.emergency.AllowTestCalls();

  for (const Setting& item : section.Items("refused_methods")) {
    const std::string method = absl::AsciiStrToUpper(item.String().value_or(""));
    if (method == "ACK" || method == "CANCEL" || method == "BYE") {
      item.Error(method + " belongs to a call that was let in, and cannot be refused");
    }
    config.refused_methods.push_back(method);
  }
}

}  // namespace bluelight
