// Nodes of one role that share our key, so that any of them can pass a request on by its token.

#ifndef BLUELIGHT_RULES_PROXY_SIBLING_LIST_H_
#define BLUELIGHT_RULES_PROXY_SIBLING_LIST_H_

#include "rules/transaction/destinations.h"
#include "rules/transaction/request.h"

namespace bluelight {

class SiblingList {
 public:
  SiblingList(const Config& config, Destinations& destinations, const Request& request)
      : config_(config), destinations_(destinations), request_(request) {}

  // These two add the servers of a destination. If a message named it, only trusted servers count.
  void AddConfigured(const Destination& destination) { Add(destination, true); }
  void AddNamed(const Destination& destination) { Add(destination, false); }
  void Add(const Flow& server);

  [[nodiscard]] const Destinations::Flows& flows() const { return flows_; }

 private:
  void Add(const Destination& destination, bool is_configured);

  const Config& config_;
  Destinations& destinations_;
  const Request& request_;
  Destinations::Flows flows_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_SIBLING_LIST_H_
