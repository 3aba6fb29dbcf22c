// Endpoints as the kernel takes and gives them.

#ifndef BLUELIGHT_DATAPLANE_BASE_SOCKET_ADDRESS_H_
#define BLUELIGHT_DATAPLANE_BASE_SOCKET_ADDRESS_H_

#include <netinet/in.h>
#include <sys/socket.h>

#include "dataplane/base/descriptor.h"
#include "rules/base/endpoint.h"

namespace bluelight {

class SocketAddress {
 public:
  SocketAddress() = default;
  explicit SocketAddress(const Endpoint& endpoint);

  [[nodiscard]] Endpoint ToEndpoint() const;
  [[nodiscard]] sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage_); }
  [[nodiscard]] int family() const { return storage_.sin6_family; }
  // Large enough for either family.
  [[nodiscard]] static constexpr socklen_t size() { return sizeof(sockaddr_in6); }

 private:
  sockaddr_in6 storage_{};
};

bool SetOption(const Descriptor& socket, int level, int option, int value);

// Gives the socket's packets `kUrgentTrafficClass`.
void MarkUrgent(const Descriptor& socket, const IpAddress& peer);

// What an error of `bind` means, and what to do about it.
[[nodiscard]] std::string BindFailure(int error);

// A non-blocking socket of that type, bound to a listener's address. `shared_by` is the socket
// option that lets it share the address, or 0. Throws `StartError`.
[[nodiscard]] Descriptor BindSocket(const Endpoint& endpoint, int type, int shared_by);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_SOCKET_ADDRESS_H_
