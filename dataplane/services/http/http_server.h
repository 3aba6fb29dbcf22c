// A small HTTP or HTTPS server on one thread of its own. It waits for no client, so a slow one
// holds up nobody. It takes GET, HEAD and POST.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_SERVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_SERVER_H_

#include <functional>
#include <list>
#include <optional>
#include <thread>

#include "dataplane/base/epoll.h"
#include "dataplane/services/http/http_connection.h"

namespace bluelight {

class HttpServer {
 public:
  using Request = HttpConnection::Request;
  using Response = HttpConnection::Response;
  using Handler = HttpConnection::Handler;

  // `setting` names the address in errors. `tls` may be null. Throws `StartError`.
  HttpServer(const Endpoint& address, const std::string& setting, const TlsConfig* tls,
             Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

 private:
  void Run();
  void Accept();
  void Serve(HttpConnection& connection);

  Handler handler_;
  std::optional<TlsContext> tls_;
  Descriptor listener_;
  Descriptor stop_;
  Epoll epoll_;
  std::list<HttpConnection> connections_;
  Time next_due_ = Time::max();
  std::thread thread_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_SERVER_H_
