// Finds the servers behind a name with c-ares: NAPTR, then SRV, then addresses (RFC 3263 4).

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_RESOLVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_RESOLVER_H_

#include <poll.h>

#include <functional>
#include <span>
#include <vector>

#include "rules/base/endpoint.h"
#include "rules/base/time.h"
#include "rules/core/names.h"

struct ares_channeldata;

namespace bluelight {

class Resolver {
 public:
  using Callback = std::function<void(const NameAnswer&)>;

  // With no servers it asks those of the system. Throws `StartError`.
  Resolver(const std::vector<Endpoint>& servers, bool can_use_tls);
  Resolver(const Resolver&) = delete;
  Resolver& operator=(const Resolver&) = delete;
  ~Resolver();

  // `done` is called once, from here or from `Process`.
  void Resolve(const NameQuery& query, Callback done);

  // Adds its sockets, and returns how long they may be waited for.
  [[nodiscard]] Duration Watch(std::vector<pollfd>& watched) const;
  void Process(std::span<const pollfd> watched);

 private:
  ares_channeldata* channel_ = nullptr;
  bool can_use_tls_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_RESOLVER_H_
