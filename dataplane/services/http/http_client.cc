#include "dataplane/services/http/http_client.h"

#include <curl/curl.h>

#include <algorithm>
#include <utility>

#include "dataplane/base/clock.h"
#include "dataplane/base/descriptor.h"
#include "rules/config/url.h"

namespace bluelight {
namespace {

using CurlNumber = long;  // NOLINT(google-runtime-int): libcurl's.
using CurlList = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;

constexpr size_t kMostConnecting = 16;
// A handshake that takes longer is waiting for the network, and costs no processor time.
constexpr Duration kCountsAsConnecting = std::chrono::milliseconds(30);
// With fewer in use, a handshake is quicker than a wait for one of them.
constexpr size_t kFewConnections = 32;
constexpr CurlNumber kKeptConnections = 256;

CurlList ListOf(const std::vector<std::string>& lines) {
  curl_slist* list = nullptr;
  for (const std::string& line : lines) list = curl_slist_append(list, line.c_str());
  return {list, curl_slist_free_all};
}

// As CURLOPT_CONNECT_TO takes it. libcurl then looks nothing up itself, and reuses only connections
// to that address.
std::string PinTo(const IpAddress& address) {
  const std::string text = Endpoint{address, 1}.ToString();
  return "::" + text.substr(0, text.rfind(':') + 1);
}

std::string TextInfo(CURL* easy, CURLINFO which) {
  const char* text = nullptr;
  curl_easy_getinfo(easy, which, &text);
  return text != nullptr ? text : "";
}

}  // namespace

struct HttpClient::Transfer {
  static size_t Receive(char* bytes, size_t /*one*/, size_t size, void* self) {
    Transfer& transfer = *static_cast<Transfer*>(self);
    if (transfer.response.body.size() + size > transfer.request.max_size) return 0;
    transfer.response.body.append(bytes, size);
    return size;
  }
  static int OnConnected(void* self, char* /*peer*/, char* /*own*/, int /*peer_port*/,
                         int /*own_port*/) {
    static_cast<Transfer*>(self)->EndConnecting();
    static_cast<Transfer*>(self)->sent = MonotonicNow();
    return CURL_PREREQFUNC_OK;
  }
  static CURLcode OnTlsContext(CURL* /*easy*/, void* context, void* tls) {
    return tls != nullptr && static_cast<TlsContext*>(tls)->Lend(*static_cast<ssl_ctx_st*>(context))
               ? CURLE_OK
               : CURLE_SSL_CERTPROBLEM;
  }
  void EndConnecting() { origin->connecting -= std::exchange(is_connecting, false) ? 1 : 0; }

  Request request;
  Callback done;
  Response response;
  Origin* origin = nullptr;
  bool is_connecting = false;
  Time launched{};
  Time sent{};
  CurlList headers = ListOf({});
  CurlList pins = ListOf({});
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> easy = {nullptr, curl_easy_cleanup};
};

HttpClient::HttpClient() {
  if (curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK) Open();
  if (multi_ == nullptr) throw StartError("libcurl did not start");
}

HttpClient::~HttpClient() {
  Close();
  curl_global_cleanup();
}

void HttpClient::Open() {
  multi_ = curl_multi_init();
  curl_multi_setopt(multi_, CURLMOPT_MAXCONNECTS, kKeptConnections);
  share_ = curl_share_init();
  curl_share_setopt(share_, CURLSHOPT_SHARE, CURL_LOCK_DATA_SSL_SESSION);
}

// What was running goes back into its queue.
void HttpClient::Close() {
  for (auto& [easy, transfer] : std::exchange(running_, {})) {
    curl_multi_remove_handle(multi_, easy);
    transfer->easy.reset();
    transfer->EndConnecting();
    Origin& origin = *transfer->origin;
    --origin.running;
    origin.queue.push_front(std::move(transfer));
    has_new_ = true;
  }
  curl_multi_cleanup(multi_);
  curl_share_cleanup(share_);
}

void HttpClient::UseCredentials(std::unique_ptr<TlsContext> tls) {
  Close();
  tls_ = std::move(tls);
  Open();
}

void HttpClient::Send(Request request, Callback done) {
  const HttpUrl url = HttpUrl::Parse(request.url).value_or(HttpUrl());
  auto& queue =
      origins_[request.url.substr(0, request.url.size() - url.path.size()) + PinTo(request.address)]
          .queue;
  const auto is_less_urgent = [&request](const auto& other) {
    return other->request.priority < request.priority;
  };
  const auto place = std::ranges::find_if(queue, is_less_urgent);
  queue.insert(place, std::make_unique<Transfer>(Transfer{std::move(request), std::move(done)}));
  has_new_ = true;
}

// Whether the connections in use will get through the queue in most of the time that is left. A
// server that has stopped responding counts as ever slower.
bool HttpClient::HasEnough(const Origin& origin, Time now) {
  if (origin.running < kFewConnections || origin.last_response == Time()) return false;
  const Duration each = std::max(origin.response_time, now - origin.last_response);
  const Duration wait =
      each + (each * std::ssize(origin.queue) / static_cast<int64_t>(origin.running));
  return wait < (origin.queue.front()->request.deadline - now) * 3 / 4;
}

void HttpClient::Dispatch() {
  has_new_ = false;
  const Time now = MonotonicNow();
  for (const auto& [easy, transfer] : running_) {
    if (now >= transfer->launched + kCountsAsConnecting) transfer->EndConnecting();
  }
  for (auto& [name, origin] : origins_) {
    while (!origin.queue.empty()) {
      const bool is_late = origin.queue.front()->request.deadline <= now;
      const bool may_connect = origin.connecting < kMostConnecting && !HasEnough(origin, now);
      if (!is_late && !may_connect && origin.freed == 0) break;
      std::unique_ptr<Transfer> next = std::move(origin.queue.front());
      origin.queue.pop_front();
      next->easy.reset(is_late ? nullptr : curl_easy_init());
      if (!next->easy) {
        next->done({});
        continue;
      }
      if (!may_connect) --origin.freed;
      Launch(std::move(next), origin);
    }
    origin.freed = 0;
  }
  std::erase_if(origins_, [](const auto& item) {
    return item.second.queue.empty() && item.second.running == 0;
  });
}

void HttpClient::Launch(std::unique_ptr<Transfer> transfer, Origin& origin) {
  const Request& request = transfer->request;
  CURL* easy = transfer->easy.get();
  transfer->response = {};
  transfer->headers = ListOf(request.headers);
  transfer->pins = ListOf({PinTo(request.address)});
  curl_easy_setopt(easy, CURLOPT_URL, request.url.c_str());
  curl_easy_setopt(easy, CURLOPT_CONNECT_TO, transfer->pins.get());
  curl_easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
  curl_easy_setopt(easy, CURLOPT_PROXY, "");  // Not even one that the environment names.
  curl_easy_setopt(easy, CURLOPT_HTTPHEADER, transfer->headers.get());
  curl_easy_setopt(easy, CURLOPT_ACCEPT_ENCODING, "gzip, deflate");
  if (!request.body.empty()) curl_easy_setopt(easy, CURLOPT_POSTFIELDS, request.body.c_str());
  // With HTTP/2, one connection that has silently died would take every request with it.
  curl_easy_setopt(easy, CURLOPT_HTTP_VERSION, CurlNumber{CURL_HTTP_VERSION_1_1});
  curl_easy_setopt(easy, CURLOPT_TCP_KEEPALIVE, 1L);
  curl_easy_setopt(easy, CURLOPT_TCP_KEEPIDLE, 10L);
  curl_easy_setopt(easy, CURLOPT_TCP_KEEPINTVL, 1L);
  if (request.has_others)
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT_MS,
                     CurlNumber{1} + (MillisecondsUntil(request.deadline) / 2));
  curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS,
                   CurlNumber{std::max(MillisecondsUntil(request.deadline), 1)});
  curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, Transfer::Receive);
  curl_easy_setopt(easy, CURLOPT_WRITEDATA, transfer.get());
  curl_easy_setopt(easy, CURLOPT_PREREQFUNCTION, Transfer::OnConnected);
  curl_easy_setopt(easy, CURLOPT_PREREQDATA, transfer.get());
  // libcurl would read all authorities again for each connection.
  curl_easy_setopt(easy, CURLOPT_CAINFO, nullptr);
  curl_easy_setopt(easy, CURLOPT_CAPATH, nullptr);
  curl_easy_setopt(easy, CURLOPT_SSL_CTX_FUNCTION, Transfer::OnTlsContext);
  curl_easy_setopt(easy, CURLOPT_SSL_CTX_DATA, tls_.get());
  curl_easy_setopt(easy, CURLOPT_SHARE, share_);

  transfer->origin = &origin;
  transfer->is_connecting = true;
  transfer->launched = MonotonicNow();
  ++origin.connecting;
  ++origin.running;
  curl_multi_add_handle(multi_, easy);
  running_[easy] = std::move(transfer);
}

void HttpClient::Wait(std::span<const pollfd> others, Time until) {
  std::vector<curl_waitfd> extra;
  for (const pollfd& other : others) {
    extra.push_back(
        {other.fd, static_cast<int16_t>(((other.events & POLLIN) != 0 ? CURL_WAIT_POLLIN : 0) |
                                        ((other.events & POLLOUT) != 0 ? CURL_WAIT_POLLOUT : 0))});
  }
  for (const auto& [name, origin] : origins_) {
    if (!origin.queue.empty()) until = std::min(until, MonotonicNow() + (kCountsAsConnecting / 4));
  }
  curl_multi_poll(multi_, extra.data(), extra.size(), has_new_ ? 0 : MillisecondsUntil(until),
                  nullptr);
}

// What is launched after the transfers have had their turn is due at once, by libcurl's own timer.
void HttpClient::Process() {
  if (has_new_) Dispatch();
  int count = 0;
  curl_multi_perform(multi_, &count);
  while (const CURLMsg* report = curl_multi_info_read(multi_, &count)) {
    CURL* easy = report->easy_handle;
    const bool completed = report->data.result == CURLE_OK;
    curl_multi_remove_handle(multi_, easy);
    Finish(std::move(running_.extract(easy).mapped()), completed);
  }
  Dispatch();
}

void HttpClient::Finish(std::unique_ptr<Transfer> transfer, bool completed) {
  transfer->EndConnecting();
  --transfer->origin->running;
  if (!completed) {
    transfer->done({});
    return;
  }
  ++transfer->origin->freed;
  transfer->origin->last_response = MonotonicNow();
  transfer->origin->response_time = transfer->origin->last_response - transfer->sent;
  CURL* easy = transfer->easy.get();
  CurlNumber status = 0;
  curl_easy_getinfo(easy, CURLINFO_RESPONSE_CODE, &status);
  transfer->done({static_cast<int>(status), TextInfo(easy, CURLINFO_REDIRECT_URL),
                  TextInfo(easy, CURLINFO_CONTENT_TYPE), std::move(transfer->response.body)});
}

}  // namespace bluelight
