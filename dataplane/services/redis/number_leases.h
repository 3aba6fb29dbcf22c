// Keeps the LRF supplied with reference numbers that no other LRF has.
//
// Numbers are leased ahead, for twice a reference's lifetime, and a small stock of each pool stays
// usable through an outage. A call that finds the stock empty waits a moment for more, but only
// while Redis has lately been well and had some.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_REDIS_NUMBER_LEASES_H_
#define BLUELIGHT_DATAPLANE_SERVICES_REDIS_NUMBER_LEASES_H_

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "dataplane/base/live_config.h"
#include "dataplane/services/redis/redis.h"
#include "rules/engine/engine.h"

namespace bluelight {

// Runs something on a worker's engine, and waits. False if that worker does not respond.
using EngineVisitor =
    std::function<bool(size_t worker, const std::function<void(Engine&, Time)>& work)>;

// Every function may throw `RedisError`.
class NumberLeases {
 public:
  NumberLeases(const LiveConfig& live, EngineVisitor visit);

  // Extends the leases when that is due.
  void Renew(Redis& redis);
  // Makes the renewal due now, because Redis may have lost the leases.
  void Expedite() { renew_at_ = {}; }
  // Leases more or gives some back. It takes none unless Redis still has the data of `epoch`.
  void Restock(Redis& redis, const std::string& epoch);
  void GiveAllBack(Redis& redis);

 private:
  struct Supply {
    std::vector<uint32_t> numbers;
    size_t stock = 0;
    size_t cursor = 0;  // An index into `numbers`.
    bool is_exhausted = true;
  };

  // Returns the leases that it got, at most `wanted`.
  [[nodiscard]] std::vector<NumberLease> Claim(Redis& redis,
                                               const std::vector<uint32_t>& candidates,
                                               size_t wanted, const std::string& epoch);
  [[nodiscard]] std::vector<NumberLease> ClaimMore(Redis& redis, Supply& supply, size_t wanted,
                                                   const std::string& epoch);
  void GiveBack(Redis& redis, uint32_t pool, size_t count, bool even_guarded = false);
  // Gives the LRF those leases, and brings `stocks_` up to date. False if it does not respond.
  [[nodiscard]] bool Tell(const std::vector<NumberLease>& leases);

  const LiveConfig& live_;
  EngineVisitor visit_;
  Time started_;
  std::string prefix_;
  std::vector<std::string> keys_;  // For each number.
  std::vector<Supply> supplies_;   // This and the next are for each pool.
  std::vector<NumberStock> stocks_;
  // New at each start: a killed node's last numbers may be in calls that it never told Redis of.
  std::string owner_;
  std::set<uint32_t> held_;
  Time renew_at_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_REDIS_NUMBER_LEASES_H_
