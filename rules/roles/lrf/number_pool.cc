#include "rules/roles/lrf/number_pool.h"

#include <algorithm>
#include <utility>

#include "rules/sip/identities.h"

namespace bluelight {

NumberPool::NumberPool(Context& context)
    : context_(context),
      states_(context.config->lrf->references.size(), {context.sharing ? Time() : Time::max()}),
      free_(states_.size()) {
  for (uint32_t index = 0; index < states_.size(); ++index) Queue(index);
}

bool NumberPool::IsUsable(uint32_t index) const {
  return states_[index].references == 0 &&
         states_[index].leased_until > context_.now + context_.config->lrf->lifetime;
}

void NumberPool::Queue(uint32_t index) {
  if (IsUsable(index) && !std::exchange(states_[index].queued, true)) free_.push_back(index);
}

void NumberPool::DropUnusable() {
  if (!context_.sharing) return;
  const auto drops = [this](uint32_t index) { return !(states_[index].queued = IsUsable(index)); };
  free_.erase(std::ranges::remove_if(free_, drops).begin(), free_.end());
}

std::optional<uint32_t> NumberPool::Take(const Uri* unwanted) {
  DropUnusable();
  if (Uri first; !free_.empty() && unwanted != nullptr &&
                 Parse(context_.config->lrf->references[free_.front()], first) &&
                 SameIdentity(*unwanted, first)) {
    if (free_.size() == 1) return std::nullopt;
    std::swap(free_[0], free_[1]);
  }
  if (!states_.empty())
    context_.counters.Add(free_.empty() ? Counter::kToleratedNoReference
                                        : Counter::kReferenceGiven);
  if (free_.empty()) return std::nullopt;
  const uint32_t index = free_.front();
  free_.pop_front();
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

size_t NumberPool::Lease(std::span<const NumberLease> leases) {
  for (const NumberLease& lease : leases) {
    states_.at(lease.index).leased_until = lease.until;
    Queue(lease.index);
  }
  DropUnusable();
  return free_.size();
}

std::optional<uint32_t> NumberPool::GiveBack() {
  DropUnusable();
  if (free_.empty()) return std::nullopt;
  const uint32_t index = free_.front();
  free_.pop_front();
  states_[index] = {};
  return index;
}

}  // namespace bluelight
