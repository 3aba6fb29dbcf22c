#include "dataplane/services/streams/connector.h"

#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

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

Connector::Connector(const NodeConfig& config, Epoll& epoll, const ConnectionTable& connections,
                     ConnectionManager& manager, Counters& counters)
    : config_(&config),
      epoll_(epoll),
      connections_(connections),
      manager_(manager),
      counters_(counters) {
  if (config.dataplane.tls) tls_.emplace(*config.dataplane.tls);
}

void Connector::Reconfigure(const NodeConfig& config) {
  config_ = &config;
  // Open connections keep their own reference to the old certificates.
  if (tls_) tls_.emplace(*config.dataplane.tls);
}

void Connector::Listen() {
  for (size_t index = 0; index < config_->listeners.size(); ++index) {
    const Listener& listener = config_->listeners[index];
    const auto own = static_cast<uint8_t>(index);
    ListenOn(listener.endpoint, {.transport = Transport::kTcp, .listener = own});
    if (listener.tls_port != 0) {
      ListenOn({listener.endpoint.address, listener.tls_port},
               {.transport = Transport::kTls, .listener = own});
    }
  }
}

void Connector::ListenOn(const Endpoint& endpoint, const Flow& flow) {
  Acceptor& acceptor =
      acceptors_.emplace_back(BindSocket(endpoint, SOCK_STREAM, SO_REUSEADDR), flow);
  if (listen(acceptor.socket.get(), SOMAXCONN) != 0) {
    throw StartError("cannot listen on " + endpoint.ToString() + ": " + ErrorText(errno));
  }
  epoll_.Add(acceptor.socket.get(), &acceptor);
}

const Connector::Acceptor* Connector::FindAcceptor(const void* tag) const {
  for (const Acceptor& acceptor : acceptors_) {
    if (tag == &acceptor) return &acceptor;
  }
  return nullptr;
}

// A new connection displaces an old one rather than being turned away: it may be an emergency call.
void Connector::Accept(const Acceptor& acceptor) {
  for (int batch = 0; batch < 16; ++batch) {
    SocketAddress address;
    socklen_t size = SocketAddress::size();
    Descriptor socket(
        accept4(acceptor.socket.get(), address.get(), &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) return;
    Flow flow = acceptor.flow;
    flow.remote = address.ToEndpoint();
    if (Connection* stale = connections_.Find(flow, std::nullopt))
      manager_.Close(*stale, Counter::kConnectionFailed);
    manager_.MakeRoomForSource(flow.remote.address);
    const bool trusted = config_->Trusts(flow.remote);
    TlsSession session = flow.transport == Transport::kTls ? tls_->Accept(socket.get()) : nullptr;
    if (config_->FindListener(flow.remote) || (flow.transport == Transport::kTls && !session) ||
        !manager_.MakeRoom(Rank::kCore)) {
      counters_.Add(Counter::kConnectionRefused);
      continue;
    }
    counters_.Add(Counter::kConnectionAccepted);
    auto connection =
        std::make_unique<Connection>(Channel(std::move(socket), std::move(session)), flow);
    if (trusted) connection->rank = Rank::kCore;
    manager_.Serve(manager_.Adopt(std::move(connection)));
  }
}

Connection* Connector::Connect(const Flow& flow, const OutgoingMessage& message) {
  if (Connection* ending = connections_.Find(flow, message.priority))
    manager_.Close(*ending, std::nullopt);
  const bool urgent = message.priority == Priority::kEmergency;
  if (config_->FindListener(flow.remote) ||
      !manager_.MakeRoom(urgent ? Rank::kCore : Rank::kEmergency)) {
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
  Connection& opened = manager_.Adopt(std::move(connection));
  manager_.Settle(opened, Channel::Status::kWantsToWrite);
  return &opened;
}

}  // namespace bluelight
