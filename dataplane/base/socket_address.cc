#include "dataplane/base/socket_address.h"

#include <cstring>

#include "dataplane/base/port.h"

namespace bluelight {
namespace {

std::string Advice(int error) {
  switch (error) {
    case EADDRINUSE:
      return "; stop the program that has it (ss -tulpn names it), or choose another port";
    case EADDRNOTAVAIL:
      return "; give an address that this host has (ip address lists them)";
    case EACCES:
      return "; a port below 1024 needs root or CAP_NET_BIND_SERVICE";
    default:
      return "";
  }
}

}  // namespace

SocketAddress::SocketAddress(const Endpoint& endpoint) {
  const std::span<const uint8_t> octets = endpoint.address.octets();
  if (endpoint.address.is_v4()) {
    sockaddr_in v4{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
    std::memcpy(&v4.sin_addr, octets.data(), sizeof v4.sin_addr);
    std::memcpy(&storage_, &v4, sizeof v4);
  } else {
    storage_.sin6_family = AF_INET6;
    storage_.sin6_port = htons(endpoint.port);
    std::memcpy(&storage_.sin6_addr, octets.data(), sizeof storage_.sin6_addr);
  }
}

Endpoint SocketAddress::ToEndpoint() const {
  const auto* bytes = reinterpret_cast<const uint8_t*>(&storage_);
  const std::span octets = family() == AF_INET
                               ? std::span(bytes + offsetof(sockaddr_in, sin_addr), 4)
                               : std::span(bytes + offsetof(sockaddr_in6, sin6_addr), 16);
  return {IpAddress::FromOctets(octets), ntohs(storage_.sin6_port)};
}

bool SetOption(const Descriptor& socket, int level, int option, int value) {
  return setsockopt(socket.get(), level, option, &value, sizeof value) == 0;
}

void MarkUrgent(const Descriptor& socket, const IpAddress& peer) {
  SetOption(socket, peer.is_v4() ? IPPROTO_IP : IPPROTO_IPV6, peer.is_v4() ? IP_TOS : IPV6_TCLASS,
            kUrgentTrafficClass);
}

std::string BindFailure(int error) { return ErrorText(error) + Advice(error); }

Descriptor BindSocket(const Endpoint& endpoint, int type, int shared_by) {
  SocketAddress address(endpoint);
  Descriptor bound =
      Descriptor::Require(socket(address.family(), type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0),
                          "a socket for " + endpoint.ToString());
  if (shared_by != 0) SetOption(bound, SOL_SOCKET, shared_by, 1);
  if (bind(bound.get(), address.get(), SocketAddress::size()) != 0) {
    const int error = errno;
    throw StartError("cannot listen on " + endpoint.ToString() + ": " + BindFailure(error));
  }
  return bound;
}

}  // namespace bluelight
