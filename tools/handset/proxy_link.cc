#include "tools/handset/proxy_link.h"

#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/signalfd.h>

#include <csignal>
#include <cstring>

#include "dataplane/base/clock.h"
#include "dataplane/base/socket_address.h"
#include "rules/sip/next_hop.h"

namespace bluelight {
namespace {

using ArrivalKind = ProxyLink::Arrival::Kind;

Endpoint LookUp(const std::string& host, uint16_t port) {
  if (const std::optional<IpAddress> address = IpAddress::Parse(host)) return {*address, port};
  const addrinfo wanted = {.ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found); error != 0)
    throw StartError("cannot look up " + host + ": " + gai_strerror(error));
  SocketAddress address;
  std::memcpy(address.get(), found->ai_addr, std::min(found->ai_addrlen, SocketAddress::size()));
  freeaddrinfo(found);
  return {address.ToEndpoint().address, port};
}

bool WaitFor(const Descriptor& socket, Channel::Status wish, Time deadline) {
  pollfd watched = {socket.get(),
                    static_cast<int16_t>(wish == Channel::Status::kWantsToRead ? POLLIN : POLLOUT)};
  return poll(&watched, 1, MillisecondsUntil(deadline)) > 0;
}

// Returns an empty descriptor if the connection fails at once.
Descriptor BeginConnection(const Endpoint& from, const Endpoint& to) {
  SocketAddress own(from);
  Descriptor socket = Descriptor::Require(
      ::socket(own.family(), SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "a socket");
  SetOption(socket, SOL_SOCKET, SO_REUSEADDR, 1);
  SetOption(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  if (bind(socket.get(), own.get(), SocketAddress::size()) != 0 ||
      (connect(socket.get(), SocketAddress(to).get(), SocketAddress::size()) != 0 &&
       errno != EINPROGRESS))
    return Descriptor();
  return socket;
}

bool Waits(Channel::Status status) {
  return status == Channel::Status::kWantsToRead || status == Channel::Status::kWantsToWrite;
}

}  // namespace

ProxyLink::ProxyLink(const std::string& proxy, const std::string& local, Transport transport,
                     const std::string& authorities) {
  const std::string as_uri = "sip:" + proxy;
  Uri uri;
  if (!Parse(as_uri, uri)) throw StartError(proxy + " is not HOST:PORT");
  host_ = uri.host;
  proxy_ = LookUp(host_, uri.port != 0 ? uri.port : DefaultPort(transport));
  if (transport == Transport::kTls) tls_.emplace(TlsConfig{.authorities = authorities});

  const Endpoint any = *Endpoint::Parse(proxy_.address.is_v4() ? "0.0.0.0" : "[::]", 0);
  datagrams_ = BindSocket(Endpoint::Parse(local, 0).value_or(any), SOCK_DGRAM, 0);
  SocketAddress own;
  socklen_t size = SocketAddress::size();
  if (connect(datagrams_.get(), SocketAddress(proxy_).get(), size) != 0 ||
      getsockname(datagrams_.get(), own.get(), &size) != 0)
    throw StartError("cannot reach " + proxy_.ToString() + ": " + ErrorText(errno));
  local_ = own.ToEndpoint();

  sigset_t signals{};
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, signal);
  signals_ = Descriptor::Require(signalfd(-1, &signals, SFD_CLOEXEC), "a signalfd");
  sigaddset(&signals, SIGPIPE);  // A closed pipe must not leave a PSAP in a call.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

void ProxyLink::Send(Transport transport, std::string_view bytes, Duration connect_timeout) {
  std::string cause;
  if (transport == Transport::kUdp) {
    last_datagram_ = bytes;
    if (send(datagrams_.get(), bytes.data(), bytes.size(), 0) < 0) cause = ErrorText(errno);
  } else {
    last_streamed_ = bytes;
    if (!stream_) cause = Connect(transport, MonotonicNow() + connect_timeout);
    if (cause.empty()) cause = WriteAll(bytes);
    if (!cause.empty()) stream_.reset();
  }
  if (!cause.empty())
    arrivals_.push_back({ArrivalKind::kUndeliverable, transport, std::string(bytes), cause});
}

// Connects from the port that Via and Contact name, if that is free, so that a proxy finds the
// connection.
std::string ProxyLink::Connect(Transport transport, Time deadline) {
  Descriptor socket = BeginConnection(local_, proxy_);
  if (socket.get() < 0) socket = BeginConnection({local_.address, 0}, proxy_);
  if (socket.get() < 0) return ErrorText(errno);
  int error = ETIMEDOUT;
  if (socklen_t size = sizeof error; WaitFor(socket, Channel::Status::kWantsToWrite, deadline))
    getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
  if (error != 0) return ErrorText(error);

  TlsSession session = transport == Transport::kTls ? tls_->Connect(socket.get(), host_) : nullptr;
  if (transport == Transport::kTls && !session) return "TLS cannot be begun with " + host_;
  stream_.emplace(std::move(socket), std::move(session));
  framer_ = {};
  input_.clear();
  Channel::Status status = stream_->Establish();
  while (Waits(status) && WaitFor(stream_->socket(), status, deadline))
    status = stream_->Establish();
  if (status == Channel::Status::kDone) return {};
  return "the TLS handshake has failed; the certificate must be for " + host_ +
         ", from an authority of --ca";
}

std::string ProxyLink::WriteAll(std::string_view bytes) {
  for (const Time deadline = MonotonicNow() + std::chrono::seconds(5); !bytes.empty();) {
    const Channel::Result result = stream_->Write(bytes);
    if (result.status == Channel::Status::kDone) {
      bytes.remove_prefix(result.bytes);
    } else if (!Waits(result.status) || !WaitFor(stream_->socket(), result.status, deadline)) {
      return "the connection has broken";
    }
  }
  return {};
}

ProxyLink::Arrival ProxyLink::Wait(Time deadline) {
  if (arrivals_.empty()) {
    std::array<pollfd, 3> watched = {{{signals_.get(), POLLIN},
                                      {datagrams_.get(), POLLIN},
                                      {stream_ ? stream_->socket().get() : -1, POLLIN}}};
    poll(watched.data(), watched.size(), MillisecondsUntil(deadline));
    if (signalfd_siginfo signal{};
        watched[0].revents != 0 && read(signals_.get(), &signal, sizeof signal) > 0)
      return {ArrivalKind::kInterrupt};
    if (watched[1].revents != 0) ReadDatagram();
    if (watched[2].revents != 0) ReadStream();
  }
  if (arrivals_.empty()) return {};
  Arrival arrival = std::move(arrivals_.front());
  arrivals_.pop_front();
  return arrival;
}

void ProxyLink::ReadDatagram() {
  std::string bytes(kMaxDatagramSize, '\0');
  const ssize_t size = recv(datagrams_.get(), bytes.data(), bytes.size(), 0);
  if (size >= 0) {
    arrivals_.push_back({ArrivalKind::kMessage, Transport::kUdp, bytes.substr(0, size)});
  } else if (errno != EAGAIN) {
    arrivals_.push_back(
        {ArrivalKind::kUndeliverable, Transport::kUdp, last_datagram_, ErrorText(errno)});
  }
}

void ProxyLink::ReadStream() {
  const Transport transport = tls_ ? Transport::kTls : Transport::kTcp;
  std::string room(kMaxDatagramSize, '\0');
  const Channel::Result result = stream_->Read(room);
  if (Waits(result.status)) return;
  input_.append(room, 0, result.bytes);
  Frame frame;
  for (; (frame = framer_.Next(input_, *message_)).size != 0; input_.erase(0, frame.size)) {
    if (frame.kind == FrameKind::kMessage)
      arrivals_.push_back({ArrivalKind::kMessage, transport, std::string(message_->bytes())});
  }
  if (result.status == Channel::Status::kDone && frame.kind != FrameKind::kLost) return;
  stream_.reset();
  arrivals_.push_back({ArrivalKind::kUndeliverable, transport, last_streamed_,
                       "the proxy has closed the connection"});
}

}  // namespace bluelight
