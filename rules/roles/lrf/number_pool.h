// Which of the LRF's reference numbers may be handed out. Where several LRFs have the same ones,
// each uses only those that are leased to it for at least a reference's whole lifetime.

#ifndef BLUELIGHT_RULES_ROLES_LRF_NUMBER_POOL_H_
#define BLUELIGHT_RULES_ROLES_LRF_NUMBER_POOL_H_

#include <boost/circular_buffer.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rules/core/context.h"

namespace bluelight {

class NumberPool {
 public:
  explicit NumberPool(Context& context);

  // Takes the number that has been free for longest, but never one that equals `unwanted`.
  [[nodiscard]] std::optional<uint32_t> Take(const Uri* unwanted);
  // Marks a number as used by another LRF's reference. Nothing if that number is not one of ours.
  [[nodiscard]] std::optional<uint32_t> Adopt(std::string_view uri, uint64_t likely_index);
  void Free(uint32_t index);

  // These two implement `Engine::LeaseNumbers` and `Engine::GiveBackNumber`.
  size_t Lease(std::span<const NumberLease> leases);
  [[nodiscard]] std::optional<uint32_t> GiveBack();

 private:
  struct State {
    Time leased_until{};
    uint32_t references = 0;
    bool queued = false;
  };

  [[nodiscard]] bool IsUsable(uint32_t index) const;
  void Queue(uint32_t index);
  void DropUnusable();

  Context& context_;
  std::vector<State> states_;
  boost::circular_buffer<uint32_t> free_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_NUMBER_POOL_H_
