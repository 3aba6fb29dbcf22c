#include "dataplane/services/http/fetcher.h"

#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

#include "dataplane/base/clock.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kMaxRedirections = 3;
constexpr std::array<size_t, 2> kMostOpen = {64, 4096};  // By priority.
constexpr Duration kAvoidFor = std::chrono::seconds(30);
constexpr Duration kWarmEvery = std::chrono::seconds(30);

bool IsUtf8(std::string_view text) {
  while (!text.empty()) {
    if (!TakeUtf8(text)) return false;
  }
  return true;
}

std::optional<TlsConfig> HttpsSettingsOf(const NodeConfig& config) {
  if (config.location.lost.empty() && config.location.servers.empty()) return std::nullopt;
  TlsConfig settings = config.dataplane.tls.value_or(TlsConfig());
  settings.authorities = config.location.authorities;
  return settings;
}

}  // namespace

struct Fetcher::Fetch {
  FetchOrder order;  // Its URL is that of the current hop.
  Callback done;
  Time deadline;
  size_t redirections = 0;
  std::vector<Endpoint> untried;  // Of the current hop.
};

std::unique_ptr<TlsContext> Fetcher::CredentialsOf(const NodeConfig& config) {
  const std::optional<TlsConfig> settings = HttpsSettingsOf(config);
  if (!settings) return nullptr;
  return std::make_unique<TlsContext>(*settings, "location.authorities");
}

Fetcher::Fetcher(std::shared_ptr<const NodeConfig> config, Resolver& resolver)
    : config_(std::move(config)), resolver_(resolver) {
  client_.UseCredentials(CredentialsOf(*config_));
}

void Fetcher::Reconfigure(std::shared_ptr<const NodeConfig> config) {
  const auto texts = [](const NodeConfig& each) {
    const std::optional<TlsConfig> settings = HttpsSettingsOf(each);
    return settings ? std::optional(
                          std::tuple(settings->certificate, settings->key, settings->authorities))
                    : std::nullopt;
  };
  if (texts(*config) != texts(*config_)) client_.UseCredentials(CredentialsOf(*config));
  config_ = std::move(config);
  warm_at_ = Time::max();
}

void Fetcher::KeepNamesWarm() {
  if (warm_at_ != Time::max() && MonotonicNow() < warm_at_) return;
  std::vector<std::string> urls = config_->location.servers.Origins();
  std::ranges::copy(config_->location.lost, std::back_inserter(urls));
  for (const std::string& url : urls) {
    resolver_.FindAddresses(std::string(HttpUrl::Parse(url).value_or(HttpUrl()).host),
                            [](const std::vector<IpAddress>& /*addresses*/) {});
  }
  warm_at_ = MonotonicNow() + kWarmEvery;
}

void Fetcher::Start(FetchOrder order, Callback done) {
  const auto priority = static_cast<size_t>(order.priority);
  const Time deadline = MonotonicNow() + order.timeout;
  const auto fetch = std::make_shared<Fetch>(Fetch{std::move(order), std::move(done), deadline});
  if (++open_[priority] > kMostOpen[priority]) {
    End(*fetch, {});
  } else if (!fetch->order.lost_name.empty()) {
    Discover(fetch);
  } else {
    Send(fetch);
  }
}

void Fetcher::Discover(const std::shared_ptr<Fetch>& fetch) {
  resolver_.FindLostUrls(fetch->order.lost_name,
                         [this, fetch](const std::vector<std::string>& urls) {
                           const auto allowed = std::ranges::find_if(
                               urls, [&](const std::string& url) { return MayGoTo(*fetch, url); });
                           if (allowed != urls.end()) fetch->order.url = *allowed;
                           Send(fetch);
                         });
}

void Fetcher::Send(const std::shared_ptr<Fetch>& fetch) {
  const std::optional<HttpUrl> url = HttpUrl::Parse(fetch->order.url);
  if (!url) {
    End(*fetch, {});
    return;
  }
  fetch->order.needs_tls |= url->secure;
  resolver_.FindAddresses(std::string(url->host),
                          [this, fetch, port = url->port](const std::vector<IpAddress>& addresses) {
                            fetch->untried.clear();
                            for (const IpAddress& address : addresses)
                              fetch->untried.push_back({address, port});
                            if (addresses.empty()) {
                              End(*fetch, {});
                            } else {
                              SendToNextAddress(fetch);
                            }
                          });
}

// An address that has lately failed is tried last.
void Fetcher::SendToNextAddress(const std::shared_ptr<Fetch>& fetch) {
  std::erase_if(avoided_until_,
                [now = MonotonicNow()](const auto& item) { return now >= item.second; });
  const auto best = std::ranges::min_element(fetch->untried, {}, [this](const Endpoint& server) {
    const auto found = avoided_until_.find(server.ToString());
    return found != avoided_until_.end() ? found->second : Time();
  });
  const Endpoint server = *best;
  fetch->untried.erase(best);

  const FetchOrder& order = fetch->order;
  std::vector<std::string> headers = {"Accept: " + order.accept, "Cache-Control: no-cache",
                                      "Expect:"};
  if (!order.body.empty()) headers.push_back("Content-Type: " + order.content_type);
  client_.Send({order.url, server.address, !fetch->untried.empty(), std::move(headers), order.body,
                fetch->deadline, config_->location.max_size, order.priority},
               [this, fetch, server](HttpClient::Response response) {
                 const bool has_failed =
                     response.status == 0 || (response.status >= 500 && response.status != 501);
                 if (has_failed) avoided_until_[server.ToString()] = MonotonicNow() + kAvoidFor;
                 if (has_failed && !fetch->untried.empty() && MonotonicNow() < fetch->deadline) {
                   SendToNextAddress(fetch);
                 } else {
                   OnResponse(fetch, std::move(response));
                 }
               });
}

// A redirection keeps its POST, since HELD and LoST have no other way to ask. Only 303 says to GET
// (RFC 9110 15.4.4).
void Fetcher::OnResponse(const std::shared_ptr<Fetch>& fetch, HttpClient::Response response) {
  FetchOrder& order = fetch->order;
  const std::string next = response.location.substr(0, response.location.find('#'));
  const bool refuses_post = response.status / 100 == 4 || response.status == 501;
  if (response.status / 100 == 3 && fetch->redirections++ < kMaxRedirections &&
      MayGoTo(*fetch, next)) {
    order.url = next;
    if (response.status == 303) order.body.clear();
  } else if (refuses_post && order.get_will_do && !order.body.empty()) {
    order.body.clear();
  } else {
    End(*fetch, response.status == 200 ? AsUtf8(std::move(response)) : "");
    return;
  }
  Send(fetch);
}

// Once a hop has been HTTPS, every later one must be.
bool Fetcher::MayGoTo(const Fetch& fetch, std::string_view url) const {
  return config_->location.Lists(url) &&
         (!fetch.order.needs_tls || StartsWithIgnoreCase(url, "https:"));
}

// The engine gets no media type. So a body in the character set that only that names is turned into
// UTF-8, with a byte order mark to overrule its XML declaration (RFC 7303 3.2). Many servers name
// Latin-1 for everything, so text that is UTF-8 is left alone.
std::string Fetcher::AsUtf8(HttpClient::Response response) {
  const std::string_view charset = ValueOf(response.content_type, "charset");
  if (charset.empty() || IsUtf8(response.body)) return std::move(response.body);
  std::string room(3 * response.body.size(), '\0');
  const std::optional<std::string_view> text = transcoder_.ToUtf8(response.body, charset, room);
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  if (!text) return std::move(response.body);
  return std::string(text->starts_with(kMark) ? "" : kMark).append(*text);
}

void Fetcher::End(Fetch& fetch, std::string_view body) {
  --open_[static_cast<size_t>(fetch.order.priority)];
  fetch.done(body);
}

void Fetcher::Wait(int wakeup) {
  watched_.clear();
  const Time until = std::min(resolver_.Watch(watched_), warm_at_);
  if (wakeup >= 0) watched_.push_back({wakeup, POLLIN});
  client_.Wait(watched_, until);
}

void Fetcher::Process() {
  // Under load there is no `Wait` between two calls. Nor does libcurl report POLLERR on descriptors
  // that are not its own.
  watched_.clear();
  std::ignore = resolver_.Watch(watched_);
  if (!watched_.empty()) poll(watched_.data(), watched_.size(), 0);
  resolver_.Process(watched_);
  client_.Process();
}

}  // namespace bluelight
