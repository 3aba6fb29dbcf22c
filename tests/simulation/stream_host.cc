#include "tests/simulation/stream_host.h"

namespace bluelight {
namespace {

constexpr Duration kFallBackAfter = 250ms;

}  // namespace

StreamHost::Key StreamHost::KeyOfSocket(const Socket& socket) {
  return {KeyOf(socket.home), KeyOf(socket.remote), socket.opened_for};
}

StreamHost::Connection* StreamHost::Find(const Socket& socket) {
  const auto found = connections_.find(KeyOfSocket(socket));
  return found != connections_.end() && found->second.socket == &socket ? &found->second : nullptr;
}

Endpoint StreamHost::NewSource(const Endpoint& home) {
  return {home.address, static_cast<uint16_t>(32768 + (opened_++ % 28000))};
}

void StreamHost::SendOnStream(StreamMessage outgoing) {
  Connection* connection = Route(outgoing);
  if (connection == nullptr) {
    Handle([this, outgoing = std::move(outgoing)] { OnUndeliverable(outgoing); });
  } else if (connection->socket->is_established && connection->waiting.empty()) {
    connection->socket->Write(std::move(outgoing));
  } else {
    if (outgoing.flow.udp_or_tcp)
      Later(kFallBackAfter, [this, socket = connection->socket] { FallBack(*socket); });
    connection->waiting.push_back(std::move(outgoing));
  }
}

// The connection that the peer opened, or else ours of that priority.
StreamHost::Connection* StreamHost::Route(const StreamMessage& outgoing) {
  Endpoint remote = outgoing.flow.remote;
  const auto find = [&](std::optional<Priority> opened_for) {
    const auto found = connections_.find({KeyOf(outgoing.home), KeyOf(remote), opened_for});
    return found != connections_.end() ? &found->second : nullptr;
  };
  if (Connection* theirs = find(std::nullopt)) return theirs;
  if (outgoing.flow.reconnect_port != 0) {
    for (const Priority priority : {outgoing.priority, Priority::kEmergency, Priority::kOrdinary}) {
      if (Connection* ours = find(priority)) return ours;
    }
    if (outgoing.flow.reconnect_port == Flow::kNoReconnect) return nullptr;
    remote.port = outgoing.flow.reconnect_port;
  }
  Connection* ours = find(outgoing.priority);
  return ours != nullptr ? ours : &Open(outgoing, remote);
}

StreamHost::Connection& StreamHost::Open(const StreamMessage& outgoing, const Endpoint& remote) {
  Socket& socket = streams_.Connect(*this, NewSource(outgoing.home), remote);
  socket.home = outgoing.home;
  socket.opened_for = outgoing.priority;

  return connections_[KeyOfSocket(socket)] = {&socket};
}

void StreamHost::FallBack(const Socket& socket) {
  Connection* connection = Find(socket);
  if (connection == nullptr || socket.is_established) return;
  for (StreamMessage& outgoing : std::exchange(connection->waiting, {})) {
    if (outgoing.flow.udp_or_tcp) {
      Handle([this, outgoing] { OnUndeliverable(outgoing); });
    } else {
      connection->waiting.push_back(std::move(outgoing));
    }
  }
}

void StreamHost::OnOpen(Socket& socket) {
  Connection& connection = connections_[KeyOfSocket(socket)];
  // A NAT has given the port of a dead connection to a new one.
  if (connection.socket != nullptr && connection.socket != &socket)
    connection.socket->EndAt(world.now());
  connection.socket = &socket;
  for (StreamMessage& outgoing : std::exchange(connection.waiting, {}))
    socket.Write(std::move(outgoing));
}

void StreamHost::OnEnd(Socket& socket) {
  Handle([this, &socket] { Close(socket); });
}

// Requests are sent again by whoever waits for their answers. Nobody waits for the rest.
void StreamHost::Close(Socket& socket) {
  std::vector<StreamMessage> waiting;
  if (Connection* connection = Find(socket)) {
    waiting = std::move(connection->waiting);
    connections_.erase(KeyOfSocket(socket));
  }
  for (const StreamMessage& outgoing : waiting) OnUndeliverable(outgoing);
  if (!socket.is_established) return;
  for (StreamMessage& outgoing : socket.TakeUnacknowledged()) {
    if (!outgoing.bytes.starts_with("SIP/") && !outgoing.bytes.starts_with("ACK ")) continue;
    if (std::exchange(outgoing.is_resent, true)) {
      OnUndeliverable(outgoing);
    } else {
      SendOnStream(std::move(outgoing));
    }
  }
  OnStreamEnded(socket);
}

void StreamHost::SilenceConnections() {
  for (const auto& [key, connection] : connections_) connection.socket->GoSilent();
}

void StreamHost::DropConnections(bool quietly) {
  for (const auto& [key, connection] : std::exchange(connections_, {}))
    connection.socket->Vanish(quietly);
}

}  // namespace bluelight
