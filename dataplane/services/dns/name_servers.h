// Asks the DNS servers one question, so that none of them can cost the answer of another.
//
// c-ares 1.18 begins every query at the first server, and waits out its whole timeout there. So
// each server has a channel of its own. The next is asked as soon as one fails or is slow, and one
// that another has beaten is asked last for a while.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_NAME_SERVERS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_NAME_SERVERS_H_

#include <poll.h>

#include <functional>
#include <list>
#include <memory>

#include "dataplane/services/dns/dns_records.h"
#include "rules/base/time.h"

namespace bluelight {

struct DnsQuestion {
  auto operator<=>(const DnsQuestion&) const = default;

  std::string name;
  int type = 0;
  bool searches = false;  // With the system's list of domains.
};

class NameServers {
 public:
  // Nothing if no server has given an answer. "There is none" is one, without records.
  using Callback = std::function<void(std::optional<DnsAnswer>)>;

  // With no servers it asks those of the system. Throws `StartError`.
  explicit NameServers(const std::vector<Endpoint>& servers);
  NameServers(const NameServers&) = delete;
  NameServers& operator=(const NameServers&) = delete;
  ~NameServers();

  // `done` is called once, from `Process`.
  void Ask(DnsQuestion question, Callback done);
  // What the hosts file says of that name, in both families.
  [[nodiscard]] std::vector<IpAddress> InHostsFile(const std::string& name) const;

  // Adds its sockets, and returns when `Process` is due at the latest.
  [[nodiscard]] Time Watch(std::vector<pollfd>& watched) const;
  void Process(std::span<const pollfd> watched);

 private:
  struct Server;
  struct Query;
  struct Reply;

  void AskNext(const std::shared_ptr<Query>& query);
  void Take(const Reply& reply);
  // Asks the next server, or ends the query if it need wait for none.
  void Advance(const std::shared_ptr<Query>& query);
  void End(Query& query, std::optional<DnsAnswer> answer);

  std::list<Reply> replies_;  // c-ares may call back from inside a call of ours.
  std::vector<std::unique_ptr<Server>> servers_;
  std::list<std::shared_ptr<Query>> queries_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_NAME_SERVERS_H_
