#include <sys/epoll.h>

#include "dataplane/base/socket_address.h"
#include "dataplane/services/streams/stream_server.h"

namespace bluelight {
namespace {

// For one connection. Emergency messages may fill twice as much.
constexpr size_t kMaxQueuedBytes = size_t{1} << 20U;

// The host that a message is addressed to, which a TLS peer must prove to be.
std::string_view AddresseeOf(const Message& message) {
  Via via;
  Address route;
  if (!message.is_request())
    return message.ReadFirst(HeaderId::kVia, via) ? via.host : std::string_view();
  if (message.ReadFirst(HeaderId::kRoute, route)) return route.uri.host;
  return message.start().uri_well_formed ? message.start().uri.host : std::string_view();
}

}  // namespace

void StreamServer::Send(OutgoingMessage message) {
  Connection* connection = Route(message);
  const size_t limit =
      message.priority == Priority::kEmergency ? 2 * kMaxQueuedBytes : kMaxQueuedBytes;
  if (connection == nullptr || connection->queued_bytes + message.bytes.size() > limit) {
    if (connection != nullptr) counters_.Add(Counter::kDroppedStreamQueueFull);
    GiveBack(message);
    return;
  }
  connections_.Touch(*connection,
                     message.priority == Priority::kEmergency ? Rank::kEmergency : Rank::kUnproven);
  if (message.priority == Priority::kEmergency) OnEmergency(*connection);
  connection->Involve(message.worker, message.priority);
  connection->Queue(std::move(message));
  const bool wants_to_write = (connection->events & EPOLLOUT) != 0;
  const Channel::Status waiting =
      wants_to_write ? Channel::Status::kWantsToWrite : Channel::Status::kWantsToRead;
  Settle(*connection, connection->established ? connection->Flush(now_) : waiting);
}

// The connection that the peer opened, or else one of ours. We open one for each priority, so that
// an emergency request never waits behind ordinary bytes that the kernel or the network holds.
Connection* StreamServer::Route(const OutgoingMessage& message) {
  Flow flow = message.flow;
  const bool is_response = message.is_response();
  // One that is closing can still carry an answer, but could not bring one back.
  const auto usable = [&](std::optional<Priority> opened_for) -> Connection* {
    Connection* connection = connections_.Find(flow, opened_for);
    return connection != nullptr && (is_response || !connection->closing) ? connection : nullptr;
  };
  // A handset that is known by its UDP port alone has none, and TCP's port may be a neighbour's.
  const bool may_be_theirs = flow.datagram_port == 0 || flow.reconnect_port != 0;
  if (Connection* theirs = may_be_theirs ? usable(std::nullopt) : nullptr) return theirs;
  const Priority other =
      message.priority == Priority::kEmergency ? Priority::kOrdinary : Priority::kEmergency;
  if (flow.reconnect_port != 0) {
    // It answers a message that came in on a connection, which may have been one of ours.
    if (Connection* ours = usable(message.priority)) return ours;
    if (Connection* ours = usable(other)) return ours;
    if (flow.reconnect_port == Flow::kNoReconnect) return nullptr;
    flow.remote.port = flow.reconnect_port;  // RFC 3261 18.2.2.
  }
  if (Connection* ours = usable(message.priority)) return ours;
  return Open({flow.remote, flow.transport, flow.listener}, message);
}

Connection* StreamServer::Open(const Flow& flow, const OutgoingMessage& message) {
  if (Connection* ending = connections_.Find(flow, message.priority)) Close(*ending, std::nullopt);
  const bool urgent = message.priority == Priority::kEmergency;
  if (config_->FindListener(flow.remote) || !MakeRoom(urgent ? Rank::kCore : Rank::kEmergency)) {
    counters_.Add(Counter::kConnectionRefused);
    return nullptr;
  }
  SocketAddress own({config_->listeners[flow.listener].endpoint.address, 0});
  SocketAddress peer(flow.remote);
  Descriptor socket(::socket(peer.family(), SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (socket) SetOption(socket, IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, 1);
  if (socket && urgent) MarkUrgent(socket, flow.remote.address);
  TlsSession session;
  if (socket && tls_ && flow.transport == Transport::kTls) {
    message_.Scan(message.bytes, Framing::kStream);
    session = tls_->Connect(socket.get(), AddresseeOf(message_));
  }
  if (!socket || (flow.transport == Transport::kTls && !session) ||
      bind(socket.get(), own.get(), SocketAddress::size()) != 0 ||
      (connect(socket.get(), peer.get(), SocketAddress::size()) != 0 && errno != EINPROGRESS)) {
    counters_.Add(Counter::kConnectionFailed);
    return nullptr;
  }
  counters_.Add(Counter::kConnectionOpened);
  auto connection =
      std::make_unique<Connection>(Channel(std::move(socket), std::move(session)), flow);
  connection->opened_for = message.priority;
  connection->rank = config_->Trusts(flow.remote) ? Rank::kCore : Rank::kOrdinary;
  Connection& opened = Adopt(std::move(connection));
  Settle(opened, Channel::Status::kWantsToWrite);
  return &opened;
}

void StreamServer::GiveBack(const OutgoingMessage& message) {
  if (message.is_pong()) return;
  const Triage owner = {
      .lane = message.priority == Priority::kEmergency ? Lane::kEmergency : Lane::kContinuing,
      .worker = static_cast<uint8_t>(message.worker)};
  steering_.Enqueue(owner, message.flow, message.bytes, Content::kUndeliverable);
}

}  // namespace bluelight
