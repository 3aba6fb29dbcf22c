// The servers behind a URI, in the order to try them, and what we know of their health.

#ifndef BLUELIGHT_RULES_TRANSACTION_DESTINATIONS_H_
#define BLUELIGHT_RULES_TRANSACTION_DESTINATIONS_H_

#include <boost/container/static_vector.hpp>

#include "rules/transaction/name_cache.h"

namespace bluelight {

struct Health : Record {
  Flow flow;
  bool responds_to_probes = false;
  Time last_heard = Time::min();
  Time call_failed = Time::min();  // When a request other than a probe last got no response.
  Time dead_until{};
  Time no_tcp_until{};
};

class Destinations {
 public:
  using Flows = boost::container::static_vector<Flow, NameAnswer::kMaxServers>;

  explicit Destinations(Context& context);

  // Lists the flows by which the role of `listener` can reach a destination. False while a first
  // DNS lookup is worth waiting for. `spread` chooses among servers of one priority, by their
  // weights (RFC 2782).
  [[nodiscard]] bool Find(const Destination& destination, uint8_t listener, Priority priority,
                          uint64_t spread, Flows& flows);
  // The first live flow that `Find` gives now, or else its first.
  [[nodiscard]] std::optional<Flow> Best(const Destination& destination, uint8_t listener,
                                         Priority priority);

  // Null if we know nothing of that server.
  [[nodiscard]] Health* HealthOf(const Flow& flow) const;
  [[nodiscard]] Health& Track(const Flow& flow);
  [[nodiscard]] bool IsDead(const Flow& flow) const {
    const Health* health = HealthOf(flow);
    return health != nullptr && context_.now < health->dead_until;
  }

  void ForEach(const std::function<void(const NextHopInfo&)>& visit, Page& page) {
    health_.ForEach(page, [&](const Health& health) {
      visit({context_.config->RoleAt(health.flow), health.flow, context_.now >= health.dead_until});
    });
  }

  [[nodiscard]] NameCache& names() { return names_; }
  [[nodiscard]] const NameCache& names() const { return names_; }

 private:
  void AddFlow(const Endpoint& endpoint, Transport transport, const Destination& destination,
               uint8_t listener, Flows& flows) const;

  Context& context_;
  NameCache names_;
  RecordTable<Health> health_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_DESTINATIONS_H_
