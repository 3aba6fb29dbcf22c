// Fetches locations and LoST responses. Every fetch has a deadline and a largest size, and a
// redirection is followed only to a server that the configuration allows.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_FETCHER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_FETCHER_H_

#include "dataplane/queues/fetch_order.h"
#include "dataplane/services/dns/resolver.h"
#include "dataplane/services/http/http_client.h"
#include "rules/base/charset.h"
#include "rules/load/node_config.h"

namespace bluelight {

class Fetcher {
 public:
  // The body is empty if the fetch failed.
  using Callback = std::function<void(std::string_view body)>;

  // Our side of HTTPS. Null if the configuration names no server. Throws `StartError`.
  [[nodiscard]] static std::unique_ptr<TlsContext> CredentialsOf(const NodeConfig& config);

  // Throws `StartError`.
  Fetcher(std::shared_ptr<const NodeConfig> config, Resolver& resolver);

  // `CredentialsOf` must have accepted it.
  void Reconfigure(std::shared_ptr<const NodeConfig> config);
  // `done` is called once, from here or from `Process`.
  void Start(FetchOrder order, Callback done);

  // Sleeps until a fetch or a look-up needs attention, or `wakeup` is readable. That may be -1.
  void Wait(int wakeup);
  // It runs the resolver too.
  void Process();
  // Looks the configured servers up now and then, so that a call need not wait for that, and there
  // is a last good answer when DNS fails.
  void KeepNamesWarm();

 private:
  struct Fetch;

  void Discover(const std::shared_ptr<Fetch>& fetch);
  void Send(const std::shared_ptr<Fetch>& fetch);
  void SendToNextAddress(const std::shared_ptr<Fetch>& fetch);
  void OnResponse(const std::shared_ptr<Fetch>& fetch, HttpClient::Response response);
  [[nodiscard]] bool MayGoTo(const Fetch& fetch, std::string_view url) const;
  [[nodiscard]] std::string AsUtf8(HttpClient::Response response);
  void End(Fetch& fetch, std::string_view body);

  std::shared_ptr<const NodeConfig> config_;
  Resolver& resolver_;
  HttpClient client_;
  Transcoder transcoder_;
  std::vector<pollfd> watched_;
  std::array<size_t, 2> open_{};               // How many fetches there are of each priority.
  std::map<std::string, Time> avoided_until_;  // By the text of an endpoint that has failed.
  Time warm_at_ = Time::max();
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_FETCHER_H_
