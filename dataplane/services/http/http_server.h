// A small HTTP or HTTPS server on threads of its own, over cpp-httplib. It takes GET and POST.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_SERVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_SERVER_H_

#include <functional>
#include <memory>
#include <string>

#include "rules/load/dataplane_config.h"

namespace bluelight {

class HttpServer {
 public:
  struct Request {
    bool is_post;
    std::string path;
    std::string accept;
  };
  struct Response {
    int status;
    std::string content_type;
    std::string body;
  };
  // It is called on several threads at once.
  using Handler = std::function<Response(const Request&)>;

  // `setting` names the address in errors. `tls` may be null. Throws `StartError`.
  HttpServer(const Endpoint& address, const std::string& setting, const TlsConfig* tls,
             const Handler& handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_SERVER_H_
