// Looks one place up in the routing table (TS 24.229 5.11.2 step 6).

#ifndef BLUELIGHT_RULES_LOCATION_MATCHER_H_
#define BLUELIGHT_RULES_LOCATION_MATCHER_H_

#include <boost/container/static_vector.hpp>

#include "rules/config/config.h"
#include "rules/config/place_keys.h"

namespace bluelight {

// Best first. There is room for the default after them.
using Matches = boost::container::static_vector<PsapId, 7>;

// Each `Match` replaces the matches, and returns whether the place itself matched. PSAPs that serve
// everywhere are among the matches, but do not count for that.
class Matcher {
 public:
  Matcher(const Config& config, ServiceId service)
      : config_(config), table_(config.routing), service_(service) {}

  bool Match(const Place& place);
  // `matched` becomes the most specific entry that the cell falls under.
  bool Match(const Cell& cell, Cell& matched);
  bool Match(PlaceKey line);
  void MatchNowhere();

  [[nodiscard]] const Matches& matches() const { return matches_; }
  // The service for which that one of the matches is listed.
  [[nodiscard]] ServiceId ServiceOf(size_t match) const { return services_[match]; }
  // Where the last cell or line is. Null or not plausible if the table does not say.
  [[nodiscard]] const Site* site() const { return site_; }
  // Whether the PSAP was chosen by that site's position, and not listed with the cell or line.
  [[nodiscard]] bool site_decides() const { return site_decides_; }

 private:
  template <typename MatchService>
  bool ForServiceAndParents(MatchService match);
  bool AddBoundaries(ServiceId service);
  bool AddCivicRules(const CivicAddress& address, ServiceId service);
  bool AddListed(const absl::flat_hash_map<std::string, Listing>& table, PlaceKey key,
                 ServiceId service);
  bool AddListing(const Listing& listing, ServiceId service);
  void Add(PsapId psap, ServiceId service);

  const Config& config_;
  const RoutingTable& table_;
  ServiceId service_;
  Matches matches_;
  std::array<ServiceId, Matches::static_capacity> services_{};
  BoundaryIndex::Hits hits_;
  const Site* site_ = nullptr;
  bool site_decides_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_MATCHER_H_
