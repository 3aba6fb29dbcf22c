#include "tools/cli/offline_source.h"

#include <vector>

namespace bluelight {
namespace {

constexpr uint16_t kSipPort = 5060;

std::vector<Endpoint> Candidates(const NodeConfig& config,
                                 const std::optional<Endpoint>& original) {
  std::vector<Endpoint> candidates;
  if (original) candidates.push_back(*original);
  const uint16_t port = original && original->port != 0 ? original->port : kSipPort;
  for (const Subnet& subnet : config.trusted) {
    for (const uint8_t host : {10, 2, 1, 0}) {
      Endpoint member = {subnet.base, port};
      member.address.bytes.back() |= host;
      candidates.push_back(member);
      ++member.port;  // In case it is one of our own.
      candidates.push_back(member);
    }
  }
  // From the ranges for documentation (RFC 5737, RFC 3849).
  for (const char* spare : {"198.51.100.10", "203.0.113.10", "2001:db8:1::10"}) {
    candidates.push_back({IpAddress::Parse(spare).value_or(IpAddress()), port});
  }
  return candidates;
}

}  // namespace

Flow ServedFlow(const NodeConfig& config, const std::optional<Endpoint>& original) {
  const bool serves_trusted = config.listeners.front().role != RoleKind::kPcscf;
  Flow reachable;
  for (const Endpoint& source : Candidates(config, original)) {
    const std::optional<Flow> flow = config.FlowTo(0, source, Transport::kUdp);
    if (!flow || !source.address.is_unicast() || source.port == 0 || config.FindListener(source))
      continue;
    if (config.Trusts(source) == serves_trusted) return *flow;
    reachable = *flow;
  }
  return reachable;
}

std::optional<Endpoint> SenderOf(const Message& request) {
  Via via;
  const std::optional<IpAddress> address =
      request.ReadFirst(HeaderId::kVia, via) ? IpAddress::Parse(via.host) : std::nullopt;
  if (!address) return std::nullopt;
  return Endpoint{*address, via.port != 0 ? via.port : kSipPort};
}

NameAnswer StandInFor(const NameQuery& query) {
  NameAnswer answer = {.key = query.key};
  for (const char* address : {"203.0.113.254", "2001:db8::fe"}) {
    answer.servers[answer.count] = {{IpAddress::Parse(address).value_or(IpAddress()),
                                     query.port != 0 ? query.port : DefaultPort(query.transport)},
                                    query.transport.value_or(Transport::kUdp),
                                    static_cast<uint16_t>(answer.count)};
    ++answer.count;
  }
  return answer;
}

}  // namespace bluelight
