// A non-blocking TCP socket, with or without TLS on it.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_TLS_CHANNEL_H_
#define BLUELIGHT_DATAPLANE_SERVICES_TLS_CHANNEL_H_

#include <span>
#include <string_view>

#include "dataplane/base/descriptor.h"
#include "dataplane/services/tls/tls.h"

namespace bluelight {

class Channel {
 public:
  enum class Status : uint8_t {
    kDone,
    kWantsToRead,
    kWantsToWrite,
    kEnded,
    kBroken,
    kTimedOut,
    kRejected
  };

  struct Result {
    Status status;
    size_t bytes = 0;
  };

  Channel(Descriptor socket, TlsSession tls) : socket_(std::move(socket)), tls_(std::move(tls)) {}

  // Goes on with the connect and the handshake. `kRejected` is a failure of TLS itself.
  [[nodiscard]] Status Establish();
  [[nodiscard]] Result Read(std::span<char> room);
  // After anything but `kDone`, the same bytes must be offered again.
  [[nodiscard]] Result Write(std::string_view bytes);

  // How many bytes the socket has been given, and how many of them the peer has acknowledged.
  [[nodiscard]] uint64_t sent() const;
  [[nodiscard]] uint64_t acknowledged() const;

  [[nodiscard]] const Descriptor& socket() const { return socket_; }

 private:
  [[nodiscard]] Status StatusOfTls(int result) const;

  Descriptor socket_;
  TlsSession tls_;
  uint64_t sent_in_the_clear_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_TLS_CHANNEL_H_
