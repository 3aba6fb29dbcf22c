// The one resolver, for the names of SIP servers and of HTTP servers.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_RESOLVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_RESOLVER_H_

#include "dataplane/services/dns/dns_view.h"
#include "rules/core/names.h"

namespace bluelight {

class Resolver {
 public:
  // With no servers it asks those of the system. Throws `StartError`.
  Resolver(const std::vector<Endpoint>& servers, bool can_use_tls)
      : servers_(servers), asks_system_(servers.empty()), can_use_tls_(can_use_tls) {}

  // Each of these three calls `done` from `Process`.

  // It is called again if an answer that was overdue changes the result.
  void Resolve(const NameQuery& query, std::function<void(const NameAnswer&)> done);
  // The addresses of an HTTP server. It has its last ones for as long as it gets no others.
  void FindAddresses(const std::string& host,
                     std::function<void(const std::vector<IpAddress>&)> done);
  // The URLs of a LoST server, best first (RFC 5222 4).
  void FindLostUrls(const std::string& name,
                    std::function<void(const std::vector<std::string>&)> done);

  // Adds its sockets, and returns when `Process` is due at the latest.
  [[nodiscard]] Time Watch(std::vector<pollfd>& watched) const;
  void Process(std::span<const pollfd> watched);

 private:
  struct Lookup {
    // Works the result out, and gives it if it is ready. Returns whether the look-up is over.
    std::function<bool(DnsView&)> run;
    Duration wait;
    Time began;
    Time due{};
    std::vector<const RecordCache::Entry*> open;
  };

  // Whether the system's search list may complete the name.
  [[nodiscard]] bool Searches(std::string_view name) const {
    return asks_system_ || name.find('.') == std::string_view::npos;
  }
  void Begin(Duration wait, std::function<bool(DnsView&)> run);

  NameServers servers_;
  RecordCache cache_{servers_};
  bool asks_system_;
  bool can_use_tls_;
  std::list<Lookup> lookups_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_RESOLVER_H_
