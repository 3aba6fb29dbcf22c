#include "rules/roles/lrf/number_pool.h"

#include <algorithm>
#include <utility>

#include "rules/sip/identities.h"

namespace bluelight {

NumberPool::NumberPool(Context& context)
    : context_(context),
      states_(context.config->lrf->references.size(), {context.sharing ? Time() : Time::max()}),
      pools_(context.config->lrf->pool_count) {
  std::vector<size_t> sizes(pools_.size());
  for (const uint32_t pool : context.config->lrf->pool_of) ++sizes[pool];
  for (size_t pool = 0; pool < pools_.size(); ++pool) pools_[pool].free.set_capacity(sizes[pool]);
  for (uint32_t index = 0; index < states_.size(); ++index) Queue(index);
}

bool NumberPool::IsLeased(uint32_t index) const {
  return states_[index].leased_until > context_.now + context_.config->lrf->lifetime;
}

bool NumberPool::Equals(uint32_t index, const Uri* other) const {
  Uri own;
  return other != nullptr && Parse(context_.config->lrf->references[index], own) &&
         SameIdentity(*other, own);
}

void NumberPool::Queue(uint32_t index) {
  if (IsUsable(index) && !std::exchange(states_[index].queued, true))
    pools_[context_.config->lrf->pool_of[index]].free.push_back(index);
}

boost::circular_buffer<uint32_t>& NumberPool::FreeOf(uint32_t pool) {
  boost::circular_buffer<uint32_t>& free = pools_.at(pool).free;
  const auto drops = [this](uint32_t index) { return !(states_[index].queued = IsUsable(index)); };
  if (context_.sharing) free.erase(std::ranges::remove_if(free, drops).begin(), free.end());
  return free;
}

bool NumberPool::HasFree(uint32_t pool) { return !FreeOf(pool).empty(); }

std::optional<uint32_t> NumberPool::Take(uint32_t pool, const Uri* unwanted) {
  boost::circular_buffer<uint32_t>& free = FreeOf(pool);
  if (free.empty()) return std::nullopt;
  if (Equals(free.front(), unwanted)) {
    if (free.size() == 1) return std::nullopt;
    std::swap(free[0], free[1]);
  }
  const uint32_t index = free.front();
  free.pop_front();
  states_[index].queued = false;
  ++states_[index].references;
  return index;
}

std::optional<uint32_t> NumberPool::Adopt(std::string_view uri, uint64_t likely_index) {
  const std::vector<std::string>& numbers = context_.config->lrf->references;
  const bool is_there = likely_index < numbers.size() && numbers[likely_index] == uri;
  const size_t index = is_there ? likely_index : std::ranges::find(numbers, uri) - numbers.begin();
  if (index == numbers.size()) return std::nullopt;
  ++states_[index].references;
  return index;
}

void NumberPool::Free(uint32_t index) {
  --states_[index].references;
  Queue(index);
}

// The LRF that holds the lease could otherwise give it to another call at the same moment.
bool NumberPool::MayReuse(uint32_t index, const Uri* unwanted) const {
  return states_[index].references == 1 && IsLeased(index) && !Equals(index, unwanted);
}

void NumberPool::BeginWait(uint32_t pool) {
  OnePool& one = pools_[pool];
  one.awaited = (context_.now < one.awaited_until ? one.awaited : 0) + 1;
  one.awaited_until = context_.now + kLongestWait;
}

size_t NumberPool::Lease(std::span<const NumberLease> leases) {
  for (const NumberLease& lease : leases) {
    states_.at(lease.index).leased_until = lease.until;
    Queue(lease.index);
  }
  size_t free = 0;
  for (uint32_t pool = 0; pool < pools_.size(); ++pool) free += FreeOf(pool).size();
  return free;
}

void NumberPool::CompareStocks(std::span<NumberStock> stocks) {
  for (uint32_t pool = 0; pool < std::min(pools_.size(), stocks.size()); ++pool) {
    OnePool& one = pools_[pool];
    one.supplied_until = stocks[pool].supplied_until;
    stocks[pool].free = FreeOf(pool).size();
    stocks[pool].awaited = context_.now < one.awaited_until ? one.awaited : 0;
  }
}

std::optional<uint32_t> NumberPool::GiveBack(uint32_t pool) {
  boost::circular_buffer<uint32_t>& free = FreeOf(pool);
  if (free.empty()) return std::nullopt;
  const uint32_t index = free.front();
  free.pop_front();
  states_[index] = {};
  return index;
}

}  // namespace bluelight
