#include <absl/strings/str_cat.h>

#include <algorithm>

#include "rules/load/sections.h"
#include "rules/proxy/plan.h"

namespace bluelight {
namespace {

constexpr size_t kMaxListeners = 32;

// With no port, a name is looked up by SRV.
void Advertise(const HostPort& place, Listener& listener) {
  const bool has_port = place.port != 0 || IpAddress::Parse(place.host);
  const auto with = [&](uint16_t port) {
    return has_port ? absl::StrCat(place.host, ":", port) : place.host;
  };
  listener.advertised = with(place.port != 0 ? place.port : DefaultPort(Transport::kUdp));
  listener.tls_advertised = with(listener.tls_port);
}

void ReadListeners(Section& section, RoleKind role, Config& config) {
  const auto listen = section.Require("listen", R"(an address and port, such as "192.0.2.1:5060")");
  const std::optional<Setting> tls = section.Find("tls_port");
  const auto tls_port =
      static_cast<uint16_t>(tls ? tls->Integer(1, UINT16_MAX - 1).value_or(0) : 0);
  const std::optional<Setting> advertise =
      role != RoleKind::kLrf ? section.Find("advertise") : std::nullopt;
  const std::optional<HostPort> advertised = advertise ? ReadHostPort(*advertise) : std::nullopt;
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
      if (advertised) Advertise(*advertised, config.listeners.back());
    }
  }
}

PcscfConfig ReadPcscf(Section& section, const Config& config) {
  PcscfConfig pcscf;
  section.Read("emergency_service", pcscf.emergency_service);
  pcscf.ecscf = ReadNextHops(
      pcscf.emergency_service
          ? section.Require("ecscf", R"(where emergency calls go, such as ["sip:192.0.2.2:5060"])")
          : section.Find("ecscf"),
      config, RoleKind::kPcscf, Plan::kMaxTargets);
  section.Read("ecscf_timeout", pcscf.ecscf_timeout);
  pcscf.icscf = ReadNextHops(section.Find("icscf"), config, RoleKind::kPcscf, Plan::kMaxTargets);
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

}  // namespace

std::optional<NextHop> ParseNextHop(const std::string& text, const Config& config, RoleKind role,
                                    std::string& error) {
  Uri uri;
  const bool is_sip = Parse(text, uri) && uri.is_sip() && uri.headers.empty();
  const std::optional<Destination> where = is_sip ? Destination::Of(uri) : std::nullopt;
  if (!where || config.IsOwnUri(uri, role)) {
    error =
        !is_sip ? R"(is not a SIP URI, such as "sip:192.0.2.2:5060")"
        : !where
            ? "needs a name or a unicast address as its host, and udp, tcp or tls as its transport"
            : "is this role itself, so requests would go round in a loop";
    return std::nullopt;
  }
  const uint8_t own = config.FirstListener(role);
  const bool listens = own < config.listeners.size();
  const std::string table(RoleName(role));
  if (listens && where->transport == Transport::kTls && config.listeners[own].tls_port == 0) {
    error =
        "cannot be reached: TLS needs " + table + ".tls_port, where the peer can reach us in turn";
  } else if (listens && where->endpoint && !config.FlowTo(own, *where->endpoint, Transport::kUdp)) {
    error = absl::StrCat("cannot be reached: ", table, ".listen has no ",
                         where->endpoint->address.is_v4() ? "IPv4" : "IPv6", " address");
  }
  return NextHop{text,           '<' + text + (FindParameter(uri.parameters, "lr") ? ">" : ";lr>"),
                 role,           std::string(uri.host),
                 uri.port,       where->transport,
                 where->endpoint};
}

std::vector<NextHop> ReadNextHops(const std::optional<Setting>& list, const Config& config,
                                  RoleKind role, size_t most) {
  std::vector<NextHop> hops;
  if (!list) return hops;
  for (const Setting& item : list->Items()) {
    const std::optional<std::string> text = item.String();
    std::string error;
    if (std::optional<NextHop> hop = text ? ParseNextHop(*text, config, role, error) : std::nullopt)
      hops.push_back(std::move(*hop));
    if (text && !error.empty()) item.Error('"' + *text + "\" " + error);
  }
  if (hops.size() > most) list->Error(absl::StrCat("more than ", most));
  return hops;
}

void ReadRoles(Section& root, Config& config) {
  Section pcscf(root.Find("pcscf"));
  const std::optional<Setting> ecscf_table = root.Find("ecscf");
  Section ecscf(ecscf_table);
  const std::optional<Setting> lrf_table = root.Find("lrf");
  Section lrf(lrf_table);
  const std::optional<Setting> scscf_table = root.Find("scscf");
  Section scscf(scscf_table);
  ReadListeners(pcscf, RoleKind::kPcscf, config);
  ReadListeners(ecscf, RoleKind::kEcscf, config);
  ReadListeners(lrf, RoleKind::kLrf, config);
  ReadListeners(scscf, RoleKind::kScscf, config);
  if (pcscf) config.pcscf = ReadPcscf(pcscf, config);
  if (ecscf) config.ecscf = ReadEcscf(ecscf, config);
  if (lrf) config.lrf = ReadLrf(lrf, config);
  if (scscf) config.scscf = ReadScscf(scscf, config);

  if (!pcscf && !ecscf && !lrf && !scscf) {
    static_cast<void>(
        root.Require("pcscf", "at least one role: a table [pcscf], [ecscf], [lrf] or [scscf]"));
  }
  const std::optional<Setting>& first = ecscf_table ? ecscf_table
                                        : lrf_table ? lrf_table
                                                    : scscf_table;
  if (first && !pcscf && config.trusted.empty())
    first->Warn("\"trusted\" is empty, so every request will be refused");
}

}  // namespace bluelight
