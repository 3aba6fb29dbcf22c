#include "dataplane/services/http/http_connection.h"

#include <sys/epoll.h>

#include <array>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <utility>

#include "dataplane/base/clock.h"
#include "parser/text.h"

namespace bluelight {
namespace {

namespace http = boost::beast::http;

constexpr size_t kLargestRequestBody = 16384;
constexpr Duration kRequestTimeout = std::chrono::seconds(10);
constexpr Duration kLongestAnswerWait = std::chrono::milliseconds(50);

std::string PathOf(std::string_view target) {
  std::string path;
  for (target = target.substr(0, target.find('?')); !target.empty();) path += TakeUnescaped(target);
  return path;
}

}  // namespace

struct HttpConnection::Parser {
  Parser() {
    beast.body_limit(kLargestRequestBody);
    beast.eager(true);
  }

  http::request_parser<http::string_body> beast;
  bool has_continued = false;
};

HttpConnection::HttpConnection(Channel channel, const IpAddress& source)
    : channel_(std::move(channel)),
      source_(source),
      parser_(std::make_unique<Parser>()),
      deadline_(MonotonicNow() + kRequestTimeout) {}

HttpConnection::~HttpConnection() = default;

// A client that never pauses gets only so many steps before the others have their turn.
uint32_t HttpConnection::Advance(const Handler& handler) {
  again_at_ = Time::max();
  is_over_ |= MonotonicNow() >= deadline_;
  for (int step = 0; step < 32 && !is_over_; ++step) {
    const std::optional<uint32_t> events = !output_.empty()           ? Write()
                                           : parser_->beast.is_done() ? Answer(handler)
                                                                      : Read();
    if (events) return *events;
  }
  again_at_ = {};
  return 0;
}

uint32_t HttpConnection::WaitFor(Channel::Status status) {
  if (status == Channel::Status::kWantsToWrite) return EPOLLOUT;
  is_over_ = status != Channel::Status::kWantsToRead;
  return EPOLLIN;
}

std::optional<uint32_t> HttpConnection::Write() {
  const Channel::Result result = channel_.Write(std::string_view(output_).substr(written_));
  if (result.status != Channel::Status::kDone) return WaitFor(result.status);
  written_ += result.bytes;
  if (written_ == output_.size()) {
    output_.clear();
    written_ = 0;
    is_over_ = closes_;
  }
  return std::nullopt;
}

// With TLS, the first reads make the handshake.
std::optional<uint32_t> HttpConnection::Read() {
  if (!input_.empty() && Parse()) return std::nullopt;
  std::array<char, 4096> room;
  const Channel::Result result = channel_.Read(room);
  if (result.status != Channel::Status::kDone) return WaitFor(result.status);
  input_.append(room.data(), result.bytes);
  return std::nullopt;
}

bool HttpConnection::Parse() {
  constexpr size_t kLargestUnparsed = 2 * kLargestRequestBody;
  auto& beast = parser_->beast;
  boost::system::error_code error;
  input_.erase(0, beast.put(boost::asio::const_buffer(input_.data(), input_.size()), error));
  if ((error && error != http::error::need_more) || input_.size() > kLargestUnparsed) {
    Respond({error == http::error::body_limit ? 413 : 400, "text/plain", error.message() + "\n"},
            false, true);
  } else if (beast.is_header_done() && !beast.is_done() &&
             boost::beast::iequals(beast.get()[http::field::expect], "100-continue") &&
             !std::exchange(parser_->has_continued, true)) {
    output_ = "HTTP/1.1 100 Continue\r\n\r\n";
  }
  return !output_.empty() || beast.is_done();
}

std::optional<uint32_t> HttpConnection::Answer(const Handler& handler) {
  const auto& message = parser_->beast.get();
  const http::verb method = message.method();
  const Time now = MonotonicNow();
  if (!waits_until_) waits_until_ = now + kLongestAnswerWait;
  std::optional<Response> response = Response{405};
  if (method == http::verb::get || method == http::verb::head || method == http::verb::post) {
    response = handler(
        {method == http::verb::post, PathOf({message.target().data(), message.target().size()}),
         std::string(message[http::field::accept]), message.body(), source_, now < *waits_until_});
  }
  if (!response) {
    again_at_ = now + std::chrono::milliseconds(2);
    return EPOLLONESHOT;  // Or a client that has gone would wake us without end.
  }
  Respond(*response, message.keep_alive() && message.version() > 10, method != http::verb::head);
  parser_ = std::make_unique<Parser>();
  waits_until_.reset();
  deadline_ = MonotonicNow() + kRequestTimeout;
  return std::nullopt;
}

void HttpConnection::Respond(const Response& response, bool keeps_alive, bool has_body) {
  closes_ = !keeps_alive;
  output_ =
      "HTTP/1.1 " + std::to_string(response.status) + " " +
      std::string(http::obsolete_reason(http::int_to_status(response.status))) +
      "\r\nCache-Control: no-store\r\nContent-Length: " + std::to_string(response.body.size());
  if (!response.content_type.empty()) output_ += "\r\nContent-Type: " + response.content_type;
  if (response.status == 405) output_ += "\r\nAllow: GET, HEAD, POST";
  output_ += closes_ ? "\r\nConnection: close\r\n\r\n" : "\r\n\r\n";
  if (has_body) output_ += response.body;
}

}  // namespace bluelight
