#include "rules/load/load.h"

#include <absl/strings/str_cat.h>
#include <sodium/crypto_generichash_blake2b.h>

#include <algorithm>

#include "parser/text.h"
#include "rules/core/token.h"
#include "rules/ims/charging.h"
#include "rules/load/sections.h"
#include "rules/load/text_file.h"
#include "rules/load/toml_screen.h"

namespace bluelight {
namespace {

std::optional<std::string> AsDomainName(const std::string& text) {
  const auto fits = [](char c) {
    return IsDigit(c) || (ToLower(c) >= 'a' && ToLower(c) <= 'z') || c == '-' || c == '.';
  };
  if (text.empty() || text.size() > Ioi::kMaxNetworkName || !std::ranges::all_of(text, fits)) {
    return std::nullopt;
  }
  return text;
}

// Any bytes will do. What an editor adds around them is ignored, so it cannot change the key.
std::optional<SecretKey> ReadKey(const Setting& setting) {
  const std::optional<NamedFile> file = setting.File();
  if (!file) return std::nullopt;
  const std::string text = DecodeText(file->text).value_or(file->text);
  const std::string_view secret = Trim(text);
  SecretKey key{};
  if (secret.size() < key.size()) {
    setting.Error(file->path + " has fewer than 16 bytes; make one with: openssl rand -hex 32");
    return std::nullopt;
  }
  crypto_generichash_blake2b(key.data(), key.size(),
                             reinterpret_cast<const uint8_t*>(secret.data()), secret.size(),
                             nullptr, 0);
  return key;
}

void ReadNode(Section& root, Config& config) {
  if (const auto network = root.Require("network", R"(our network's name, such as "op.example")")) {
    config.network = network->Parsed(AsDomainName, "a domain name").value_or("");
  }
  config.trusted = ReadSubnets(root, "trusted");
  if (const std::optional<Setting> secret = root.Find("secret_file")) config.key = ReadKey(*secret);
  for (const Setting& item : root.Items("signing_key_files")) {
    if (config.signing_keys.size() == Signer::kMaxSigningKeys) {
      item.Error(absl::StrCat("more than ", Signer::kMaxSigningKeys));
    } else if (!root.Find("secret_file")) {
      item.Error("it needs secret_file");
    } else {
      config.signing_keys.push_back(ReadKey(item).value_or(SecretKey()));
    }
  }
  config.dispatchers = ReadSubnets(root, "dispatchers");
  for (const Setting& tag : root.Items("proxy_extensions")) {
    config.proxy_extensions.push_back(tag.String().value_or(""));
  }
}

void ReadSide(Section& timers, std::string_view name, SideTimers& side) {
  const std::optional<Setting> setting = timers.Find(name);
  Section section(setting);
  section.Read("t1", side.t1);
  section.Read("t2", side.t2);
  section.Read("t4", side.t4);
  if (setting && side.t2 < side.t1) setting->Error("t2 may not be shorter than t1");
}

void ReadTimers(Section& root, TimerConfig& timers) {
  Section section(root.Find("timers"));
  ReadSide(section, "core", timers.core);
  ReadSide(section, "handset", timers.handset);
  section.Read("ringing", timers.ringing);
  section.Read("emergency_ringing", timers.emergency_ringing);
  section.Read("idle_call", timers.idle_call);
}

void ReadProbes(Section& root, ProbeConfig& probes) {
  Section section(root.Find("probes"));
  section.Read("enabled", probes.enabled);
  section.Read("interval", probes.interval);
  section.Read("timeout", probes.timeout);
}

void ReadLimits(Section& root, Limits& limits) {
  Section section(root.Find("limits"));
  section.Read("transactions", limits.transactions, 16, 10'000'000);
  section.Read("calls", limits.calls, 16, 10'000'000);
  section.Read("registrations", limits.registrations, 16, 10'000'000);
  section.Read("subscriptions", limits.subscriptions, 16, 10'000'000);
  section.Read("emergency_reserve_percent", limits.emergency_reserve_percent, 1, 90);
  section.Read("emergency_rate_per_source", limits.emergency_rate_per_source, 1, 10'000'000);
}

void ReadDocument(Load& load, const toml::table& document, NodeConfig& config) {
  Section root(Setting(load, document, ""));
  ReadNode(root, config);
  ReadEmergency(root, config);
  ReadRoles(root, config);
  ReadLocation(root, config);
  ReadRouting(root, config);
  CheckReferenceLocations(load, config);
  ReadTimers(root, config.timers);
  ReadProbes(root, config.probes);
  ReadLimits(root, config.limits);
  ReadDataplane(root, config);
  ReadOperations(root, config);
}

}  // namespace

std::vector<Subnet> ReadSubnets(Section& section, std::string_view key) {
  std::vector<Subnet> subnets;
  for (const Setting& item : section.Items(key)) {
    const auto subnet =
        item.Parsed(Subnet::Parse, R"(an address or a subnet, such as "192.0.2.0/24")");
    if (subnet) subnets.push_back(*subnet);
  }
  return subnets;
}

std::optional<HostPort> ReadHostPort(const Setting& setting) {
  const auto parse = [](const std::string& text) -> std::optional<HostPort> {
    const std::string whole = "sip:" + text;
    Uri uri;
    if (text.size() > 260 || text.find_first_of("@;?") != std::string::npos || !Parse(whole, uri))
      return std::nullopt;
    return HostPort{std::string(uri.host), uri.port};
  };
  return setting.Parsed(parse, "a name or an address, with an optional port");
}

std::string Diagnostic::ToString() const {
  std::string place = file;
  if (line != 0) absl::StrAppend(&place, ":", line);
  if (column != 0) absl::StrAppend(&place, ":", column);
  return absl::StrCat(place, severity == Severity::kError ? ": error: " : ": warning: ", cause);
}

LoadedConfig LoadConfig(const std::string& path, const FileReader& read_file, Scrutiny scrutiny) {
  Load load = {path, read_file, scrutiny};
  auto config = std::make_shared<NodeConfig>();
  std::string error;
  std::optional<std::string> bytes = read_file(path, error);
  const std::optional<std::string> text = bytes ? DecodeText(std::move(*bytes)) : std::nullopt;
  if (!text) {
    load.Error({}, bytes ? std::string(kBrokenUtf16) : error);
  } else if (const std::optional<TomlHazard> hazard = FindTomlHazard(*text)) {
    load.Error({0, hazard->line}, std::string(hazard->cause));
  } else {
    try {
      ReadDocument(load, toml::parse(*text), *config);
    } catch (const toml::parse_error& problem) {
      load.Report(Diagnostic::Severity::kError, problem.source(),
                  std::string(problem.description()));
    }
  }
  std::ranges::stable_sort(load.diagnostics, {}, [&path](const Diagnostic& diagnostic) {
    return std::tuple(diagnostic.file != path, std::string_view(diagnostic.file), diagnostic.line);
  });
  const bool failed = std::ranges::count(load.diagnostics, Diagnostic::Severity::kError,
                                         &Diagnostic::severity) != 0;
  return {failed ? nullptr : std::move(config), std::move(load.diagnostics)};
}

}  // namespace bluelight
