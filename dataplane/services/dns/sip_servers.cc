#include "dataplane/services/dns/sip_servers.h"

#include <arpa/nameser.h>

#include <algorithm>
#include <tuple>

#include "parser/text.h"

namespace bluelight {
namespace {

using SipServers = std::vector<NameAnswer::Server>;

struct SrvName {
  std::string name;
  Transport transport;
};

// In the order of `Transport`.
constexpr std::array<std::string_view, 3> kNaptrServices = {"SIP+D2U", "SIP+D2T", "SIPS+D2T"};
constexpr std::array kSrvPrefixes = {"_sip._udp.", "_sip._tcp.", "_sips._tcp."};

// If there are too many, each host keeps its first addresses before any keeps more, so that a
// backup is not crowded out.
SipServers AtHosts(DnsView& view, std::span<const DnsRecord> hosts, Transport transport,
                   bool searches = false) {
  constexpr size_t kMostHosts = 32;
  std::vector<std::pair<size_t, NameAnswer::Server>> ranked;
  for (const DnsRecord& host : hosts.first(std::min(hosts.size(), kMostHosts))) {
    if (host.port == 0 || host.target.empty()) continue;
    size_t rank = 0;
    for (const IpAddress& address : view.AddressesOf(host.target, searches))
      ranked.push_back({(rank++ / 2 * kMostHosts) + static_cast<size_t>(&host - hosts.data()),
                        {{address, host.port}, transport, host.priority, host.weight}});
  }
  std::ranges::sort(ranked, {}, [](const auto& item) { return item.first; });
  ranked.resize(std::min(ranked.size(), NameAnswer::kMaxServers));
  SipServers servers;
  servers.reserve(ranked.size());
  for (const auto& [rank, server] : ranked) servers.push_back(server);
  std::ranges::sort(servers, {}, [](const NameAnswer::Server& server) {
    return std::tie(server.priority, server.endpoint.address.bytes, server.endpoint.port);
  });
  return servers;
}

// All are asked for at once, and the first that leads to an address is used. Nothing if none of
// them has records.
std::optional<SipServers> BySrv(DnsView& view, const std::vector<SrvName>& names) {
  std::vector<const DnsView::Entry*> entries;
  entries.reserve(names.size());
  for (const SrvName& each : names) entries.push_back(&view.Get({each.name, ns_t_srv}));
  std::optional<SipServers> servers;
  for (size_t at = 0; at < names.size() && !view.waits(); ++at) {
    if (entries[at]->records.empty()) continue;
    const size_t open = view.open().size();
    servers = AtHosts(view, entries[at]->records, names[at].transport);
    if (!servers->empty() || view.open().size() != open) break;
  }
  return servers;
}

}  // namespace

SipServers FindSipServers(DnsView& view, const NameQuery& query, bool can_use_tls, bool searches) {
  const std::string name(query.name());
  const size_t transports = can_use_tls ? 3 : 2;
  std::vector<SrvName> offered;
  std::vector<SrvName> usual;
  for (size_t i = 0; i < 3 && query.port == 0; ++i) {
    if (query.transport ? query.transport == static_cast<Transport>(i) : i < transports)
      usual.push_back({kSrvPrefixes[i] + name, static_cast<Transport>(i)});
  }
  if (query.port == 0 && !query.transport) {
    for (const DnsRecord& record : view.Get({name, ns_t_naptr}).records) {
      for (size_t i = 0; i < transports && offered.size() < 8; ++i) {
        if (EqualsIgnoreCase(record.service, kNaptrServices[i]) && !record.target.empty())
          offered.push_back({record.target, static_cast<Transport>(i)});
      }
    }
  }
  for (const std::vector<SrvName>* names : {&offered, &usual}) {
    if (view.waits()) return {};
    if (std::optional<SipServers> servers = BySrv(view, *names)) return *servers;
  }
  if (view.waits()) return {};
  const DnsRecord host = {.target = name,
                          .port = query.port != 0 ? query.port : DefaultPort(query.transport)};
  return AtHosts(view, {&host, 1}, query.transport.value_or(Transport::kUdp), searches);
}

}  // namespace bluelight
