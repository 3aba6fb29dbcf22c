#include "dataplane/services/tls/channel.h"

#include <linux/sockios.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/ioctl.h>

#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

Channel::Status FailureOf(int error) {
  return error == ETIMEDOUT ? Channel::Status::kTimedOut : Channel::Status::kBroken;
}

}  // namespace

Channel::Status Channel::StatusOfTls(int result) const {
  const int system_error = errno;
  const int error = SSL_get_error(tls_.get(), result);
  ERR_clear_error();  // Or the next connection would see this error.
  switch (error) {
    case SSL_ERROR_NONE:
      return Status::kDone;
    case SSL_ERROR_WANT_READ:
      return Status::kWantsToRead;
    case SSL_ERROR_WANT_WRITE:
      return Status::kWantsToWrite;
    case SSL_ERROR_ZERO_RETURN:
      return Status::kEnded;
    case SSL_ERROR_SSL:
      return Status::kRejected;
    default:
      return FailureOf(system_error);
  }
}

Channel::Status Channel::Establish() {
  SocketAddress peer;
  socklen_t size = SocketAddress::size();
  if (getpeername(socket_.get(), peer.get(), &size) != 0) return Status::kBroken;
  return tls_ ? StatusOfTls(SSL_do_handshake(tls_.get())) : Status::kDone;
}

Channel::Result Channel::Read(std::span<char> room) {
  if (tls_) {
    size_t count = 0;
    const Status status = StatusOfTls(SSL_read_ex(tls_.get(), room.data(), room.size(), &count));
    return {status, count};
  }
  const ssize_t count = recv(socket_.get(), room.data(), room.size(), 0);
  if (count >= 0) return {count > 0 ? Status::kDone : Status::kEnded, static_cast<size_t>(count)};
  return {errno == EAGAIN ? Status::kWantsToRead : FailureOf(errno)};
}

Channel::Result Channel::Write(std::string_view bytes) {
  if (tls_) {
    size_t count = 0;
    const Status status = StatusOfTls(SSL_write_ex(tls_.get(), bytes.data(), bytes.size(), &count));
    return {status, count};
  }
  const ssize_t count = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (count < 0) return {errno == EAGAIN ? Status::kWantsToWrite : FailureOf(errno)};
  sent_in_the_clear_ += count;
  return {Status::kDone, static_cast<size_t>(count)};
}

uint64_t Channel::sent() const {
  return tls_ ? BIO_number_written(SSL_get_wbio(tls_.get())) : sent_in_the_clear_;
}

// The kernel can still tell this after the connection is reset.
uint64_t Channel::acknowledged() const {
  int outstanding = 0;
  return ioctl(socket_.get(), SIOCOUTQ, &outstanding) == 0 ? sent() - outstanding : 0;
}

}  // namespace bluelight
