// Who waits for each fetch. Every fetch has an id of its own, so that a late response is never
// taken for that of another.

#ifndef BLUELIGHT_RULES_CORE_FETCH_TABLE_H_
#define BLUELIGHT_RULES_CORE_FETCH_TABLE_H_

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "rules/base/priority.h"
#include "rules/base/role_kind.h"

namespace bluelight {

struct FetchOwner {
  uint64_t transaction = 0;  // The key of a server transaction, or 0 if the role itself has asked.
  uint64_t serial = 0;       // Of that transaction.
  uint64_t key = 0;          // Of the lookup.
  RoleKind role{};
};

class FetchTable {
 public:
  // It remembers the last `capacity` fetches of each priority. With a random `seed`, an engine's
  // ids differ from those of the engine that it replaces.
  FetchTable(size_t capacity, uint64_t seed) : counts_{seed >> 2U, seed >> 2U} {
    for (std::vector<Slot>& ring : rings_) ring.resize(capacity);
  }

  [[nodiscard]] uint64_t Add(const FetchOwner& owner, Priority priority) {
    const auto ring = static_cast<size_t>(priority);
    const uint64_t id = (2 * ++counts_[ring]) + ring;
    SlotOf(id) = {id, owner};
    return id;
  }
  // Nothing if that id is unknown, or has been taken.
  [[nodiscard]] std::optional<FetchOwner> Take(uint64_t id) {
    Slot& slot = SlotOf(id);
    return id != 0 && slot.id == id ? std::optional(std::exchange(slot, {}).owner) : std::nullopt;
  }

 private:
  struct Slot {
    uint64_t id = 0;
    FetchOwner owner;
  };

  [[nodiscard]] Slot& SlotOf(uint64_t id) { return rings_[id % 2][id / 2 % rings_[0].size()]; }

  std::array<std::vector<Slot>, 2> rings_;
  std::array<uint64_t, 2> counts_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_FETCH_TABLE_H_
