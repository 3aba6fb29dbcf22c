#include "dataplane/services/http/http_server.h"

#include <httplib.h>
#include <netinet/tcp.h>

#include <future>

#include "dataplane/base/descriptor.h"
#include "dataplane/base/socket_address.h"
#include "dataplane/services/tls/tls.h"

namespace bluelight {
namespace {

constexpr size_t kThreads = 16;
constexpr size_t kLargestBody = 16384;
constexpr std::chrono::seconds kTimeout(2);

}  // namespace

struct HttpServer::Parts {
  std::unique_ptr<httplib::Server> server;
  std::future<bool> listening;
};

HttpServer::HttpServer(const Endpoint& address, const std::string& setting, const TlsConfig* tls,
                       const Handler& handler)
    : parts_(std::make_unique<Parts>()) {
  const auto set_up = [tls](SSL_CTX& context) {
    UseCertificate(context, *tls);
    return true;
  };
  parts_->server = tls != nullptr ? std::make_unique<httplib::SSLServer>(set_up)
                                  : std::make_unique<httplib::Server>();
  httplib::Server& server = *parts_->server;
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  // A connection holds a thread, so none is kept open.
  server.set_keep_alive_max_count(1)
      .set_keep_alive_timeout(kTimeout.count())
      .set_read_timeout(kTimeout)
      .set_write_timeout(kTimeout)
      .set_payload_max_length(kLargestBody)
      .set_tcp_nodelay(true);
  // The library's own choice, SO_REUSEPORT, would let a second node take half of the requests.
  server.set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    // A connection that says nothing stays in the kernel, and takes no thread.
    const int seconds = 60;
    setsockopt(socket, IPPROTO_TCP, TCP_DEFER_ACCEPT, &seconds, sizeof seconds);
  });
  const auto serve = [handler](const httplib::Request& request, httplib::Response& out) {
    const Response response =
        handler({request.method == "POST", request.path, request.get_header_value("Accept")});
    out.status = response.status;
    out.set_header("Cache-Control", "no-store");
    if (!response.body.empty()) out.set_content(response.body, response.content_type);
  };
  server.Get(".{0,300}", serve).Post(".{0,300}", serve);
  if (!server.bind_to_port(std::string(address.address.Text().view()), address.port)) {
    throw StartError(setting + ": cannot listen on " + address.ToString() + ": " +
                     BindFailure(errno));
  }
  parts_->listening =
      std::async(std::launch::async, [&server] { return server.listen_after_bind(); });
}

// `stop` does nothing until the thread has begun to listen.
HttpServer::~HttpServer() {
  while (!parts_->server->is_running() &&
         parts_->listening.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready) {
  }
  parts_->server->stop();
  parts_->listening.wait();
}

}  // namespace bluelight
