// Which of the LRF's reference numbers may be handed out. Where several LRFs have the same ones,
// each uses only those that are leased to it for at least a reference's whole lifetime.

#ifndef BLUELIGHT_RULES_ROLES_LRF_NUMBER_POOL_H_
#define BLUELIGHT_RULES_ROLES_LRF_NUMBER_POOL_H_

#include <boost/circular_buffer.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "rules/core/context.h"

namespace bluelight {

class NumberPool {
 public:
  // The longest that a call waits for a number which is on its way.
  static constexpr Duration kLongestWait = std::chrono::milliseconds(100);

  explicit NumberPool(Context& context);

  // Takes the number of that pool which has been free for longest, but never `unwanted`.
  [[nodiscard]] std::optional<uint32_t> Take(uint32_t pool, const Uri* unwanted);
  // Marks a number as used by another LRF's reference. Nothing if that number is not one of ours.
  [[nodiscard]] std::optional<uint32_t> Adopt(std::string_view uri, uint64_t likely_index);
  void Free(uint32_t index);
  // False if it had none.
  [[nodiscard]] bool EndLease(uint32_t index) {
    return std::exchange(states_[index].leased_until, Time()) != Time();
  }
  // Whether a number that one reference has may pass to another call.
  [[nodiscard]] bool MayReuse(uint32_t index, const Uri* unwanted) const;

  [[nodiscard]] bool HasFree(uint32_t pool);
  // Whether the host is about to lease more of that pool.
  [[nodiscard]] bool IsSupplied(uint32_t pool) const {
    return context_.now < pools_[pool].supplied_until;
  }
  // A call begins or ends its wait for one.
  void BeginWait(uint32_t pool);
  void EndWait(uint32_t pool) { pools_[pool].awaited -= pools_[pool].awaited != 0 ? 1 : 0; }

  // These implement `Engine::LeaseNumbers`, `Engine::CompareStocks` and `Engine::GiveBackNumber`.
  size_t Lease(std::span<const NumberLease> leases);
  void CompareStocks(std::span<NumberStock> stocks);
  [[nodiscard]] std::optional<uint32_t> GiveBack(uint32_t pool);

 private:
  struct State {
    Time leased_until{};
    uint32_t references = 0;
    bool queued = false;
  };

  struct OnePool {
    boost::circular_buffer<uint32_t> free;
    Time supplied_until{};
    size_t awaited = 0;
    Time awaited_until{};  // A call that is cancelled never ends its wait.
  };

  [[nodiscard]] bool IsLeased(uint32_t index) const;
  [[nodiscard]] bool IsUsable(uint32_t index) const {
    return states_[index].references == 0 && IsLeased(index);
  }
  [[nodiscard]] bool Equals(uint32_t index, const Uri* other) const;
  void Queue(uint32_t index);
  // The free numbers of a pool, less those that can no longer be used.
  boost::circular_buffer<uint32_t>& FreeOf(uint32_t pool);

  Context& context_;
  std::vector<State> states_;
  std::vector<OnePool> pools_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_NUMBER_POOL_H_
