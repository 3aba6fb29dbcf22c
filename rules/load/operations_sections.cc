#include <filesystem>

#include "rules/load/sections.h"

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

void ReadRedis(Section& root, NodeConfig& config) {
  const std::optional<Setting> table = root.Find("redis");
  Section section(table);
  if (!section) return;
  RedisConfig& redis = config.redis.emplace();
  redis.prefix = "bluelight:" + config.network;
  if (!root.Find("secret_file"))
    table->Error("it needs secret_file, with the same key on all nodes");
  const std::optional<Setting> server = section.Require("server", R"(such as "192.0.2.9:6379")");
  if (const auto place = server ? ReadHostPort(*server) : std::nullopt) {
    const std::optional<IpAddress> address = IpAddress::Parse(place->host);
    redis.host = address ? address->Text().view() : place->host;
    if (place->port != 0) redis.port = place->port;
  }
  if (const std::optional<Setting> user = section.Find("user"))
    redis.user = user->String().value_or("");
  if (const std::optional<Setting> password = section.Find("password_file"))
    redis.password = Trim(password->TextFile().value_or(NamedFile()).text);
  if (const std::optional<Setting> prefix = section.Find("prefix")) {
    redis.prefix = prefix->String().value_or("");
    if (redis.prefix.find_first_of("*?[\\") != std::string::npos)
      prefix->Error(R"(it may not hold *, ?, [ or \)");
  }
}

}  // namespace

void ReadOperations(Section& root, NodeConfig& config) {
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

  ReadRedis(root, config);
}

}  // namespace bluelight
