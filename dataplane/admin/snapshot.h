// The state of a node, as its workers give it between two rounds.

#ifndef BLUELIGHT_DATAPLANE_ADMIN_SNAPSHOT_H_
#define BLUELIGHT_DATAPLANE_ADMIN_SNAPSHOT_H_

#include <algorithm>
#include <map>
#include <mutex>
#include <vector>

#include "dataplane/node/node.h"

namespace bluelight {

struct Snapshot {
  struct OfWorker {
    bool responds = false;  // If not, the rest is what it last said.
    Tallies tallies;
    std::array<size_t, kLaneCount> lane_bytes{};
    std::vector<PoolUsage> pools;
  };

  // Renews all but the next hops.
  void Renew(Node& node);
  void RenewNextHops(Node& node);
  [[nodiscard]] bool all_respond() const {
    return std::ranges::all_of(workers, &OfWorker::responds);
  }

  std::vector<OfWorker> workers;
  // By role and address. One is up unless a worker takes it for dead.
  std::map<std::pair<RoleKind, std::string>, bool> next_hops;
};

// Has `list` called on each worker's thread for page after page of a table, and `take` on this one
// after each. False if a worker does not respond.
[[nodiscard]] bool ListInPages(Node& node, const std::function<Page(Engine&, Page, Time now)>& list,
                               const std::function<void()>& take);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_SNAPSHOT_H_
