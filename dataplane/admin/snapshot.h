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
  // By role and address. A next hop is up unless some worker takes it for dead.
  std::map<std::pair<RoleKind, std::string>, bool> next_hops;
};

// Keeps the last snapshot, so that a worker that does not respond still has its last figures.
class SnapshotCache {
 public:
  explicit SnapshotCache(Node& node) : node_(node) {}

  // Asks the workers, and returns a copy of the result. Any thread may call it.
  [[nodiscard]] Snapshot Take(bool with_next_hops);

 private:
  Node& node_;
  std::mutex mutex_;
  Snapshot snapshot_;
};

// Lists a table page by page, so that no worker is held up for long. `list` runs on the worker's
// thread, and `take` on this one after each page. False if a worker does not respond.
[[nodiscard]] bool ListInPages(Node& node, const std::function<Page(Engine&, Page, Time now)>& list,
                               const std::function<void()>& take);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_SNAPSHOT_H_
