#include <filesystem>

#include "rules/config/sections.h"

namespace bluelight {
namespace {

void ReadPath(Section& section, std::string_view key, std::string& path) {
  const std::optional<Setting> setting = section.Find(key);
  const std::optional<std::string> name = setting ? setting->String() : std::nullopt;
  if (name && name->empty()) setting->Error("give a file's name, or leave the key out");
  if (name) path = std::filesystem::path(setting->load().path).parent_path() / *name;
}

std::optional<Endpoint> ReadEndpoint(Section& section, std::string_view key, uint16_t usual_port) {
  const std::optional<Setting> setting = section.Find(key);
  const auto parse = [usual_port](const std::string& text) {
    return Endpoint::Parse(text, usual_port);
  };
  return setting ? setting->Parsed(parse, "an IP address with an optional port") : std::nullopt;
}

}  // namespace

void ReadOperations(Section& root, Config& config) {
  Section metrics(root.Find("metrics"));
  metrics.Read("enabled", config.metrics.enabled);
  config.metrics.listen = ReadEndpoint(metrics, "listen", MetricsConfig::kPort);

  Section control(root.Find("control"));
  control.Read("enabled", config.control.enabled);
  ReadPath(control, "socket", config.control.socket);

  Section call_log(root.Find("call_log"));
  ReadPath(call_log, "file", config.call_log.file);
  call_log.Read("identity", config.call_log.identity);
  call_log.Read("position", config.call_log.position);

  Section trace(root.Find("trace"));
  ReadPath(trace, "file", config.trace.file);
  trace.Read("max_megabytes", config.trace.max_megabytes, 1, 1'000'000);
  config.trace.hep = ReadEndpoint(trace, "hep", TraceConfig::kHepPort);
  trace.Read("hep_id", config.trace.hep_id, 0, UINT32_MAX);
  trace.Read("emergency_only", config.trace.emergency_only);
}

}  // namespace bluelight
