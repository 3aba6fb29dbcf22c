// One client's connection to our HTTP server: its requests, read with Beast's parser, and our
// responses.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_CONNECTION_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_CONNECTION_H_

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "dataplane/services/tls/channel.h"
#include "rules/base/time.h"

namespace bluelight {

class HttpConnection {
 public:
  struct Request {
    bool is_post = false;
    std::string path;  // Decoded, and without its query.
    std::string accept;
    std::string body;
    IpAddress source;
    bool may_wait = true;
  };
  struct Response {
    int status;
    std::string content_type;
    std::string body;
  };
  // While the request `may_wait`, it may return nothing, and is then asked again in a moment.
  using Handler = std::function<std::optional<Response>(const Request&)>;

  HttpConnection(Channel channel, const IpAddress& source);
  HttpConnection(const HttpConnection&) = delete;
  HttpConnection& operator=(const HttpConnection&) = delete;
  ~HttpConnection();

  // Goes on as far as it can without blocking. Returns the epoll events that it then waits for.
  [[nodiscard]] uint32_t Advance(const Handler& handler);

  [[nodiscard]] int descriptor() const { return channel_.socket().get(); }
  [[nodiscard]] bool is_over() const { return is_over_; }
  // By when the current request must have been read and answered.
  [[nodiscard]] Time deadline() const { return deadline_; }
  // When to call `Advance` even without an event.
  [[nodiscard]] Time due() const { return std::min(deadline_, again_at_); }

 private:
  struct Parser;

  // Each of these three returns the events to wait for, or nothing if the next step can follow.
  [[nodiscard]] std::optional<uint32_t> Write();
  [[nodiscard]] std::optional<uint32_t> Read();
  [[nodiscard]] std::optional<uint32_t> Answer(const Handler& handler);
  [[nodiscard]] uint32_t WaitFor(Channel::Status status);
  // False if it needs more input.
  [[nodiscard]] bool Parse();
  void Respond(const Response& response, bool keeps_alive, bool has_body);

  Channel channel_;
  IpAddress source_;
  std::unique_ptr<Parser> parser_;
  std::string input_;
  std::string output_;
  size_t written_ = 0;
  bool closes_ = false;
  bool is_over_ = false;
  Time deadline_;
  Time again_at_ = Time::max();
  std::optional<Time> waits_until_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_HTTP_CONNECTION_H_
