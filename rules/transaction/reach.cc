#include "rules/transaction/reach.h"

#include <utility>

namespace bluelight {
namespace {

bool TakesConnections(const Flow& flow) { return flow.reconnect_port != Flow::kNoReconnect; }

// 0 if no UDP port is known.
uint16_t DatagramPortOf(const Flow& flow) {
  return flow.reliable() ? flow.datagram_port : flow.remote.port;
}

// A NAT lets in replies to the handset's datagrams, but seldom a new connection.
void AllowDatagrams(Flow& stream, uint16_t port) {
  if (stream.transport != Transport::kTcp) return;
  stream.datagram_port = port;
  stream.udp_or_tcp = true;
  if (stream.behind_nat) stream.reconnect_port = Flow::kNoReconnect;
}

// Behind a NAT, a transaction over UDP goes on at the handset's new port.
Flow AtNewPort(Flow datagrams, const Flow& newer) {
  if (datagrams.behind_nat && DatagramPortOf(newer) != 0)
    datagrams.remote.port = DatagramPortOf(newer);
  return datagrams;
}

}  // namespace

Flow FlowToSender(const Request& request, std::string_view contact) {
  Flow flow = request.reply_to;
  // Do not reconnect through a NAT: its port 5060 may belong to another handset. A host name in Via
  // is no evidence of a NAT.
  if (flow.reliable() && flow.behind_nat && IpAddress::Parse(request.via.host))
    flow.reconnect_port = Flow::kNoReconnect;
  AimAtContact(flow, contact);
  if (!flow.reliable() && !request.via.rport.empty()) {
    flow.remote.port = request.source.remote.port;
    flow.datagram_port = flow.udp_or_tcp ? flow.remote.port : 0;
  }
  return flow;
}

void AimAtContact(Flow& flow, std::string_view contact) {
  Uri uri;
  if (!Parse(contact, uri)) return;
  const std::optional<Destination> named = Destination::Of(uri);
  const bool names_transport = named && named->transport;
  const bool is_there = named && named->endpoint && named->endpoint->address == flow.remote.address;
  const uint16_t port = uri.port != 0 ? uri.port : DefaultPort(flow.transport);
  if (flow.behind_nat) {
    if (is_there && flow.reliable() && !flow.udp_or_tcp) flow.reconnect_port = port;
    return;
  }
  if (flow.reliable()) {
    if (is_there) flow.reconnect_port = port;
    flow.udp_or_tcp = flow.transport == Transport::kTcp && TakesConnections(flow) &&
                      (!names_transport || named->transport == Transport::kUdp);
    flow.datagram_port = !flow.udp_or_tcp           ? 0
                         : flow.reconnect_port != 0 ? flow.reconnect_port
                                                    : flow.remote.port;
    return;
  }
  if (is_there) flow.remote.port = port;
  flow.udp_or_tcp =
      !names_transport && flow.origin == 0 && flow.association == 0;  // RFC 3261 18.1.1.
  flow.datagram_port = flow.udp_or_tcp ? flow.remote.port : 0;
}

void Follow(Flow& known, const Flow& seen) {
  if (LosesTls(known, seen)) return;
  const bool same_address = known.remote.address == seen.remote.address;
  if (same_address && known.reliable() && !seen.reliable()) {
    AllowDatagrams(known, seen.remote.port);
    return;
  }
  const uint16_t datagram_port = same_address ? DatagramPortOf(known) : 0;
  known = seen;
  if (datagram_port != 0 && known.datagram_port == 0) AllowDatagrams(known, datagram_port);
}

// A new connection for a response must go to Via's port, and not to Contact's (RFC 3261 18.2.2). So
// `newer` is used only if we need not open one.
Flow ResponseFlow(const Flow& known, const Flow& newer) {
  if (LosesTls(known, newer)) return known;
  if (newer.remote.address != known.remote.address) return newer;
  if (!known.reliable()) return AtNewPort(known, newer);
  const bool is_open = newer.reliable() ? newer.reconnect_port != 0 : newer.behind_nat;
  return is_open ? newer : known;
}

std::optional<Flow> WithoutConnection(const Flow& flow) {
  if (!TakesConnections(flow)) return ByDatagram(flow);
  Flow ours = flow;
  if (flow.reconnect_port != 0) ours.remote.port = std::exchange(ours.reconnect_port, 0);
  return ours;
}

// A flow from a token or from a host has no `datagram_port`.
std::optional<Flow> ByDatagram(const Flow& stream) {
  if (!stream.udp_or_tcp || (stream.datagram_port == 0 && !TakesConnections(stream)))
    return std::nullopt;
  Flow flow = stream;
  if (stream.reconnect_port != 0) flow.remote.port = stream.reconnect_port;
  if (stream.datagram_port != 0) flow.remote.port = stream.datagram_port;
  flow.transport = Transport::kUdp;
  flow.udp_or_tcp = false;
  flow.reconnect_port = flow.datagram_port = 0;
  return flow;
}

std::optional<Flow> Reach::Newer(const Flow& known, const Sighting& last) const {
  const std::optional<Flow> newer =
      last.registration != 0 ? registrations_->FlowSince(known, last) : std::nullopt;
  return newer && !LosesTls(known, *newer) ? newer : std::nullopt;
}

Flow Reach::ForDialog(const Flow& seen, uint64_t registration) const {
  if (!seen.reliable()) return seen;
  Flow flow = Newer(seen, {registration}).value_or(seen);
  Follow(flow, seen);
  return flow;
}

Flow Reach::ForResponse(const Flow& known, const Sighting& last) const {
  const std::optional<Flow> newer = Newer(known, last);
  return newer ? ResponseFlow(known, *newer) : known;
}

Flow Reach::ForRepeat(const Flow& known, const Sighting& last) const {
  const std::optional<Flow> newer = Newer(known, last);
  if (!newer || newer->remote.address != known.remote.address) return known;
  if (!known.reliable()) return AtNewPort(known, *newer);
  if (newer->transport == known.transport) return *newer;
  Flow flow = known;
  if (!newer->reliable()) Follow(flow, *newer);
  return flow;
}

}  // namespace bluelight
