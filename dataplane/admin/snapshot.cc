#include "dataplane/admin/snapshot.h"

namespace bluelight {

void Snapshot::Renew(Node& node) {
  workers.resize(node.workers());
  for (size_t index = 0; index < workers.size(); ++index) {
    OfWorker& own = workers[index];
    own.responds = node.RunOnWorker(index, [&own](Worker& worker, Time /*now*/) {
      own.tallies = worker.tallies();
      for (size_t lane = 0; lane < kLaneCount; ++lane)
        own.lane_bytes[lane] = worker.inbox().BytesWaiting(static_cast<Lane>(lane));
      own.pools.clear();
      worker.engine().ForEachPool([&own](const PoolUsage& pool) { own.pools.push_back(pool); });
    });
  }
}

void Snapshot::RenewNextHops(Node& node) {
  std::vector<NextHopInfo> found;
  const auto list = [&found](Engine& engine, Page page, Time now) {
    return engine.ForEachNextHop([&found](const NextHopInfo& hop) { found.push_back(hop); }, now,
                                 page);
  };
  if (!ListInPages(node, list, [] {})) return;
  next_hops.clear();
  for (const NextHopInfo& hop : found)
    next_hops.try_emplace({hop.role, hop.flow.remote.ToString()}, true).first->second &= hop.up;
}

Snapshot SnapshotCache::Take(bool with_next_hops) {
  const std::lock_guard lock(mutex_);
  snapshot_.Renew(node_);
  if (with_next_hops && snapshot_.all_respond()) snapshot_.RenewNextHops(node_);
  return snapshot_;
}

bool ListInPages(Node& node, const std::function<Page(Engine&, Page, Time now)>& list,
                 const std::function<void()>& take) {
  constexpr size_t kSlots = 128;  // Some tens of microseconds.
  for (size_t index = 0; index < node.workers(); ++index) {
    for (Page page = {kSlots}; !page.was_last; take()) {
      if (!node.RunOnWorker(
              index, [&](Worker& worker, Time now) { page = list(worker.engine(), page, now); }))
        return false;
    }
  }
  return true;
}

}  // namespace bluelight
