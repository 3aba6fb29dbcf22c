#include "bench/load/stream_clients.h"

#include <netinet/in.h>

#include "dataplane/base/socket_address.h"

namespace bluelight {

void StreamClients::Open(const IpAddress& from, const Endpoint& to, std::string text) {
  Descriptor socket = BindSocket({from, 0}, SOCK_STREAM, 0);
  const linger reset = {1, 0};  // So that none lingers in TIME-WAIT.
  setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
  SocketAddress peer(to);
  if (connect(socket.get(), peer.get(), SocketAddress::size()) != 0 && errno != EINPROGRESS) return;
  if (connecting_.size() == kMostOpen / 4) connecting_.pop_front();
  connecting_.emplace_back(std::move(socket), std::move(text));
}

void StreamClients::Poll() {
  for (size_t turns = std::min<size_t>(connecting_.size(), 4); turns > 0; --turns) {
    auto [socket, text] = std::move(connecting_.front());
    connecting_.pop_front();
    if (send(socket.get(), text.data(), text.size(), MSG_NOSIGNAL) < 0 && errno == EAGAIN) {
      connecting_.emplace_back(std::move(socket), std::move(text));
      continue;
    }
    if (open_.size() == kMostOpen) open_.pop_front();
    open_.push_back(std::move(socket));
  }
}

}  // namespace bluelight
