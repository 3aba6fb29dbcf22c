#include <absl/strings/str_cat.h>

#include <algorithm>

#include "rules/config/sections.h"
#include "rules/proxy/role.h"

namespace bluelight {
namespace {

constexpr size_t kMaxListeners = 32;

void ReadListeners(Section& section, RoleKind role, Config& config) {
  const auto listen = section.Require("listen", R"(an address and port, such as "192.0.2.1:5060")");
  const std::optional<Setting> tls = section.Find("tls_port");
  const auto tls_port =
      static_cast<uint16_t>(tls ? tls->Integer(1, UINT16_MAX - 1).value_or(0) : 0);
  if (!listen) return;
  for (const Setting& item : listen->Items()) {
    const std::optional<Endpoint> endpoint =
        item.Parsed([](const std::string& text) { return Endpoint::Parse(text); },
                    R"(an IP address and port, such as "192.0.2.1:5060" or "[2001:db8::1]:5060")");
    if (!endpoint) continue;
    if (!endpoint->address.is_unicast()) {
      item.Error("give an address of this host: peers read it in Via and Record-Route");
    } else if (const std::optional<uint8_t> other = config.FindListener(*endpoint)) {
      item.Error(endpoint->ToString() + " is already taken by " +
                 std::string(RoleName(config.listeners[*other].role)));
    } else if (config.listeners.size() == kMaxListeners) {
      item.Error(absl::StrCat("more than ", kMaxListeners, " listeners"));
    } else {
      const Endpoint secure = {endpoint->address, tls_port};
      if (tls_port == endpoint->port || config.FindListener(secure))
        tls->Error(secure.ToString() + " is already taken");
      config.listeners.push_back(
          {role, *endpoint, endpoint->ToString(), tls_port, secure.ToString()});
    }
  }
}

std::vector<NextHop> ReadNextHops(const std::optional<Setting>& list, const Config& config,
                                  RoleKind role) {
  std::vector<NextHop> hops;
  if (!list) return hops;
  for (const Setting& item : list->Items()) {
    if (std::optional<NextHop> hop = ReadNextHop(item, config, role))
      hops.push_back(std::move(*hop));
  }
  if (hops.size() > Plan::kMaxTargets) list->Error(absl::StrCat("more than ", Plan::kMaxTargets));
  return hops;
}

PcscfConfig ReadPcscf(Section& section, const Config& config) {
  PcscfConfig pcscf;
  section.Read("emergency_service", pcscf.emergency_service);
  pcscf.ecscf = ReadNextHops(
      pcscf.emergency_service
          ? section.Require("ecscf", R"(where emergency calls go, such as ["sip:192.0.2.2:5060"])")
          : section.Find("ecscf"),
      config, RoleKind::kPcscf);
  section.Read("ecscf_timeout", pcscf.ecscf_timeout);
  pcscf.icscf = ReadNextHops(section.Find("icscf"), config, RoleKind::kPcscf);
  section.Read("icscf_timeout", pcscf.icscf_timeout);
  if (const std::optional<Setting> level = section.Find("esnet_priority"))
    pcscf.esnet_priority = level->Integer(0, 4);
  if (const std::optional<Setting> services = section.Find("services")) {
    pcscf.services.clear();
    for (const Setting& item : services->Items()) {
      pcscf.services.push_back(ReadServiceName(item).value_or(""));
    }
  }
  section.Read("ask_emergency_registration", pcscf.emergency_registration_action);
  section.Read("unregistered", pcscf.unregistered,
               {{"redirect", UnregisteredPolicy::kAlternativeService},
                {"drop", UnregisteredPolicy::kDrop},
                {"forbid", UnregisteredPolicy::kForbid}});
  return pcscf;
}

EcscfConfig ReadEcscf(Section& section) {
  EcscfConfig ecscf;
  section.Read("psap_timeout", ecscf.psap_timeout);
  return ecscf;
}

}  // namespace

std::optional<NextHop> ReadNextHop(const Setting& setting, const Config& config, RoleKind role) {
  const std::optional<std::string> text = setting.String();
  if (!text) return std::nullopt;
  Uri uri;
  const bool is_sip = Parse(*text, uri) && uri.is_sip() && uri.headers.empty();
  const std::optional<Destination> where = is_sip ? Destination::Of(uri) : std::nullopt;
  const std::optional<Endpoint> endpoint = where.value_or(Destination()).endpoint;
  const uint8_t own = config.FirstListener(role);
  const bool listens = own < config.listeners.size();
  const std::string table(RoleName(role));
  std::string fault;
  if (!is_sip) {
    fault = R"(is not a SIP URI, such as "sip:192.0.2.2:5060")";
  } else if (!where) {
    fault = "needs a name or a unicast address as its host, and udp, tcp or tls as its transport";
  } else if (config.IsOwnUri(uri, role)) {
    fault = "is this role itself, so requests would go round in a loop";
  } else if (listens && where->transport == Transport::kTls &&
             config.listeners[own].tls_port == 0) {
    fault =
        "cannot be reached: TLS needs " + table + ".tls_port, where the peer can reach us in turn";
  } else if (listens && endpoint && !config.FlowTo(own, *endpoint, Transport::kUdp)) {
    fault = absl::StrCat("cannot be reached: ", table, ".listen has no ",
                         endpoint->address.is_v4() ? "IPv4" : "IPv6", " address");
  } else {
    return NextHop{*text,    '<' + *text + (FindParameter(uri.parameters, "lr") ? ">" : ";lr>"),
                   role,     std::string(uri.host),
                   uri.port, where->transport,
                   endpoint};
  }
  setting.Error('"' + *text + "\" " + fault);
  return std::nullopt;
}

void ReadRoles(Section& root, Config& config) {
  Section pcscf(root.Find("pcscf"));
  const std::optional<Setting> ecscf_table = root.Find("ecscf");
  Section ecscf(ecscf_table);
  ReadListeners(pcscf, RoleKind::kPcscf, config);
  ReadListeners(ecscf, RoleKind::kEcscf, config);
  if (pcscf) config.pcscf = ReadPcscf(pcscf, config);
  if (ecscf) config.ecscf = ReadEcscf(ecscf);

  if (!pcscf && !ecscf) {
    static_cast<void>(root.Require("pcscf", "at least one role: a [pcscf] or an [ecscf] table"));
  }
  if (ecscf_table && !pcscf && config.trusted.empty()) {
    ecscf_table->Warn("\"trusted\" is empty, so every request will be refused");
  }
}

}  // namespace bluelight
