#include "dataplane/services/http/http_server.h"

#include <netinet/tcp.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

#include "dataplane/base/clock.h"
#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

constexpr size_t kMaxHttpConnections = 1024;

}  // namespace

HttpServer::HttpServer(const Endpoint& address, const std::string& setting, const TlsConfig* tls,
                       Handler handler)
    : handler_(std::move(handler)),
      stop_(Descriptor::Require(eventfd(0, EFD_CLOEXEC), "an eventfd")) {
  // A client shows no certificate here, so our own stands in for the authorities.
  if (tls != nullptr)
    tls_.emplace(TlsConfig{
        .certificate = tls->certificate, .key = tls->key, .authorities = tls->certificate});
  try {
    listener_ = BindSocket(address, SOCK_STREAM, SO_REUSEADDR);
  } catch (const StartError& error) {
    throw StartError(setting + ": " + error.what());
  }
  SetOption(listener_, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(listener_, IPPROTO_TCP, TCP_DEFER_ACCEPT, 60);  // One that says nothing takes no room.
  if (listen(listener_.get(), SOMAXCONN) != 0)
    throw StartError(setting + ": cannot listen on " + address.ToString() + ": " +
                     BindFailure(errno));
  epoll_.Add(listener_.get(), &listener_);
  epoll_.Add(stop_.get(), &stop_);
  thread_ = std::thread([this] { Run(); });
}

HttpServer::~HttpServer() {
  eventfd_write(stop_.get(), 1);
  thread_.join();
}

// A connection is removed only between two batches of events, which may point to it.
void HttpServer::Run() {
  std::array<epoll_event, 64> events{};
  while (true) {
    bool has_new = false;
    for (const epoll_event& event :
         std::span(events).first(epoll_.Wait(events, MillisecondsUntil(next_due_)))) {
      if (event.data.ptr == &stop_) return;
      has_new |= event.data.ptr == &listener_;
      if (event.data.ptr != &listener_) Serve(*static_cast<HttpConnection*>(event.data.ptr));
    }
    const Time now = MonotonicNow();
    for (HttpConnection& connection : connections_) {
      if (!connection.is_over() && now >= connection.due()) Serve(connection);
    }
    connections_.remove_if([](const HttpConnection& connection) { return connection.is_over(); });
    if (has_new) Accept();
    next_due_ = Time::max();
    for (const HttpConnection& connection : connections_)
      next_due_ = std::min(next_due_, connection.due());
  }
}

// When there is no room, the connection that has waited longest for a request gives way.
void HttpServer::Accept() {
  for (int batch = 0; batch < 32; ++batch) {
    SocketAddress peer;
    socklen_t size = SocketAddress::size();
    Descriptor socket(accept4(listener_.get(), peer.get(), &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    const bool lacks_descriptors = !socket && (errno == EMFILE || errno == ENFILE);
    if (lacks_descriptors && connections_.empty())
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    if (!connections_.empty() &&
        (lacks_descriptors || (socket && connections_.size() == kMaxHttpConnections)))
      connections_.erase(std::ranges::min_element(connections_, {}, &HttpConnection::deadline));
    if (!socket) return;
    const int descriptor = socket.get();
    TlsSession session = tls_ ? tls_->Accept(descriptor) : nullptr;
    if (tls_ && !session) return;
    epoll_.Add(descriptor,
               &connections_.emplace_back(Channel(std::move(socket), std::move(session)),
                                          peer.ToEndpoint().address));
  }
}

void HttpServer::Serve(HttpConnection& connection) {
  const uint32_t events = connection.Advance(handler_);
  if (!connection.is_over()) epoll_.Modify(connection.descriptor(), &connection, events);
}

}  // namespace bluelight
