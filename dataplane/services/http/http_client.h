// Single HTTP requests with libcurl, to addresses that have been looked up. Connections are kept.
//
// A handshake costs far more than a request. So only a few connections to a server are set up at a
// time, and a burst of requests mostly goes over those that earlier ones have freed.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_CLIENT_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_CLIENT_H_

#include <poll.h>

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "dataplane/services/tls/tls.h"
#include "rules/base/priority.h"
#include "rules/base/time.h"

namespace bluelight {

class HttpClient {
 public:
  struct Request {
    std::string url;
    IpAddress address;        // Of its host.
    bool has_others = false;  // Other addresses, for which half of the time to connect is kept.
    std::vector<std::string> headers;
    std::string body;  // With one it is a POST.
    Time deadline{};
    size_t max_size = 0;  // Of the response's body, once decompressed.
    Priority priority = Priority::kEmergency;
  };
  struct Response {
    int status = 0;  // 0 if none has come whole.
    std::string location;
    std::string content_type;
    std::string body;
  };
  using Callback = std::function<void(Response)>;

  // Throws `StartError`.
  HttpClient();
  HttpClient(const HttpClient&) = delete;
  HttpClient& operator=(const HttpClient&) = delete;
  ~HttpClient();

  // For HTTPS. The connections that were made under the last ones are closed, and their requests
  // sent again.
  void UseCredentials(std::unique_ptr<TlsContext> tls);

  // `done` is called once, from `Process`.
  void Send(Request request, Callback done);
  // Sleeps until a transfer or one of `others` needs attention, or until that time.
  void Wait(std::span<const pollfd> others, Time until);
  void Process();

 private:
  struct Transfer;

  struct Origin {
    std::deque<std::unique_ptr<Transfer>> queue;
    size_t connecting = 0;  // Transfers that have just begun, and have yet to send their request.
    size_t freed = 0;       // Connections that have just become idle.
    size_t running = 0;
    Time last_response{};
    Duration response_time{};  // Of that one, from when its request was sent.
  };

  void Open();
  void Close();
  [[nodiscard]] static bool HasEnough(const Origin& origin, Time now);
  // Starts what may be started.
  void Dispatch();
  void Launch(std::unique_ptr<Transfer> transfer, Origin& origin);
  void Finish(std::unique_ptr<Transfer> transfer, bool completed);

  std::unique_ptr<TlsContext> tls_;
  void* multi_ = nullptr;
  void* share_ = nullptr;
  std::map<std::string, Origin> origins_;
  std::map<void*, std::unique_ptr<Transfer>> running_;
  bool has_new_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_CLIENT_H_
