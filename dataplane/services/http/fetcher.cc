#include "dataplane/services/http/fetcher.h"

#include <curl/curl.h>

#include <algorithm>

#include "dataplane/base/clock.h"
#include "dataplane/base/descriptor.h"

namespace bluelight {
namespace {

using Status = long;  // NOLINT(google-runtime-int): libcurl's.

constexpr size_t kMaxRedirections = 3;

void SetPem(CURL* easy, CURLoption option, const std::string& pem) {
  curl_blob blob = {const_cast<char*>(pem.data()), pem.size(), CURL_BLOB_COPY};
  if (!pem.empty()) curl_easy_setopt(easy, option, &blob);
}

}  // namespace

struct Fetcher::Transfer {
  static size_t Receive(char* bytes, size_t /*one*/, size_t size, void* self) {
    Transfer& transfer = *static_cast<Transfer*>(self);
    if (transfer.body.size() + size > transfer.max_size) return 0;
    transfer.body.append(bytes, size);
    return size;
  }

  FetchOrder fetch;
  Callback done;
  Time deadline;
  size_t max_size;
  std::string first_url = fetch.url;
  size_t redirections = 0;
  std::string body;
  std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> headers = {nullptr,
                                                                         curl_slist_free_all};
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> easy = {nullptr, curl_easy_cleanup};
};

Fetcher::Fetcher(std::shared_ptr<const NodeConfig> config)
    : config_(std::move(config)),
      multi_(curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK ? curl_multi_init() : nullptr) {
  if (multi_ == nullptr) throw StartError("libcurl did not start");
  curl_multi_setopt(multi_, CURLMOPT_MAXCONNECTS, 64L);
}

Fetcher::~Fetcher() {
  for (const auto& [easy, transfer] : transfers_) curl_multi_remove_handle(multi_, easy);
  transfers_.clear();
  curl_multi_cleanup(multi_);
  curl_global_cleanup();
}

void Fetcher::Start(FetchOrder fetch, Callback done) {
  const Time deadline = MonotonicNow() + fetch.timeout;
  Launch(std::make_unique<Transfer>(
      Transfer{std::move(fetch), std::move(done), deadline, config_->location.max_size}));
}

void Fetcher::Launch(std::unique_ptr<Transfer> transfer) {
  const Status left =
      std::chrono::ceil<std::chrono::milliseconds>(transfer->deadline - MonotonicNow()).count();
  transfer->easy.reset(left > 0 && transfers_.size() < kMaxTransfers ? curl_easy_init() : nullptr);
  CURL* easy = transfer->easy.get();
  if (easy == nullptr) {
    transfer->done({});
    return;
  }
  const FetchOrder& fetch = transfer->fetch;
  std::vector<std::string> lines = {"Accept: " + fetch.accept, "Cache-Control: no-cache",
                                    "Expect:"};
  if (!fetch.body.empty()) {
    lines.push_back("Content-Type: " + fetch.content_type);
    curl_easy_setopt(easy, CURLOPT_POSTFIELDS, fetch.body.c_str());
  }
  transfer->headers.reset();
  for (const std::string& line : lines)
    transfer->headers.reset(curl_slist_append(transfer->headers.release(), line.c_str()));
  transfer->body.clear();

  curl_easy_setopt(easy, CURLOPT_URL, fetch.url.c_str());
  curl_easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
  curl_easy_setopt(easy, CURLOPT_PROXY, "");  // Not even one that the environment names.
  curl_easy_setopt(easy, CURLOPT_HTTPHEADER, transfer->headers.get());
  curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, left);
  curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(easy, CURLOPT_QUICK_EXIT,
                   1L);  // Or a timeout would wait for a stuck name look-up.
  curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, Transfer::Receive);
  curl_easy_setopt(easy, CURLOPT_WRITEDATA, transfer.get());
  SetPem(easy, CURLOPT_CAINFO_BLOB, config_->location.authorities);
  if (!config_->location.authorities.empty()) curl_easy_setopt(easy, CURLOPT_CAPATH, nullptr);
  if (const std::optional<TlsConfig>& tls = config_->dataplane.tls) {
    SetPem(easy, CURLOPT_SSLCERT_BLOB, tls->certificate);
    SetPem(easy, CURLOPT_SSLKEY_BLOB, tls->key);
  }
  curl_multi_add_handle(multi_, easy);
  transfers_[easy] = std::move(transfer);
}

void Fetcher::Wait(std::span<pollfd> others, Duration longest) {
  std::vector<curl_waitfd> extra;
  for (const pollfd& other : others) {
    extra.push_back(
        {other.fd, static_cast<int16_t>(((other.events & POLLIN) != 0 ? CURL_WAIT_POLLIN : 0) |
                                        ((other.events & POLLOUT) != 0 ? CURL_WAIT_POLLOUT : 0))});
  }
  const auto milliseconds = std::chrono::ceil<std::chrono::milliseconds>(longest).count();
  curl_multi_poll(multi_, extra.data(), extra.size(), static_cast<int>(milliseconds), nullptr);
  // libcurl does not report POLLERR on descriptors that are not its own, so they are polled again.
  poll(others.data(), others.size(), 0);
}

void Fetcher::Process() {
  int count = 0;
  curl_multi_perform(multi_, &count);
  while (const CURLMsg* report = curl_multi_info_read(multi_, &count)) {
    CURL* easy = report->easy_handle;
    const bool completed = report->data.result == CURLE_OK;
    curl_multi_remove_handle(multi_, easy);
    Finish(std::move(transfers_.extract(easy).mapped()), completed);
  }
}

void Fetcher::Finish(std::unique_ptr<Transfer> transfer, bool completed) {
  Status status = 0;
  const char* elsewhere = nullptr;
  if (completed) {
    curl_easy_getinfo(transfer->easy.get(), CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(transfer->easy.get(), CURLINFO_REDIRECT_URL, &elsewhere);
  }
  FetchOrder& fetch = transfer->fetch;
  const bool refuses_post = status / 100 == 4 || status == 501;
  if (elsewhere != nullptr && MayFollow(*transfer, elsewhere)) {
    fetch.url = elsewhere;
    ++transfer->redirections;
  } else if (refuses_post && std::exchange(fetch.get_will_do, false)) {
    fetch.body.clear();
  } else {
    transfer->done(status == 200 ? std::string_view(transfer->body) : std::string_view());
    return;
  }
  Launch(std::move(transfer));
}

bool Fetcher::MayFollow(const Transfer& transfer, std::string_view url) const {
  const std::optional<HttpUrl> next = HttpUrl::Parse(url);
  const std::optional<HttpUrl> first = HttpUrl::Parse(transfer.first_url);
  return next && first && transfer.redirections < kMaxRedirections &&
         (next->secure || !first->secure) &&
         (next->SameServer(*first) || config_->location.servers.Allows(url));
}

}  // namespace bluelight
