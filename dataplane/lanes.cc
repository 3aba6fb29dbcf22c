#include "dataplane/lanes.h"

#include <algorithm>
#include <bit>

namespace bluelight {
namespace {

// Some thousands of messages for a lane: a few milliseconds of work.
constexpr size_t kLaneBytes = size_t{4} << 20U;

size_t RingBytes(Lane lane, size_t producers) {
  const size_t largest = lane == Lane::kEmergency ? kMaxStreamMessageSize : kMaxDatagramSize + 1;
  return std::max(kLaneBytes / std::bit_ceil(producers), 4 * largest);
}

}  // namespace

Inbox::Inbox(size_t workers) {
  for (size_t lane = 0; lane < kLaneCount; ++lane) {
    for (size_t i = 0; i < workers; ++i)
      rings_[lane].emplace_back(RingBytes(static_cast<Lane>(lane), workers));
    rings_[lane].emplace_back(kLaneBytes / 2);
  }
  // What the control thread answers is always urgent.
  rings_[static_cast<size_t>(Lane::kEmergency)].emplace_back(kLaneBytes / 2);
}

ByteRing* Inbox::NextFilled(Lane lane) {
  std::deque<ByteRing>& rings = rings_[static_cast<size_t>(lane)];
  size_t& turn = turn_[static_cast<size_t>(lane)];
  const size_t count = rings.size();
  for (size_t tried = 0; tried < count; ++tried) {
    if (++turn == count) turn = 0;
    if (rings[turn].Front() != nullptr) return &rings[turn];
  }
  return nullptr;
}

bool Inbox::empty() {
  return NextFilled(Lane::kEmergency) == nullptr && NextFilled(Lane::kContinuing) == nullptr &&
         NextFilled(Lane::kNew) == nullptr;
}

void Steering::Enqueue(const Triage& triage, const Flow& flow, std::string_view bytes,
                       Content content) {
  const size_t owner = OwnerOf(triage);
  if (!inboxes_[owner].ring(triage.lane, producer_).Push(flow, bytes, content)) {
    counters_.Add(triage.lane == Lane::kEmergency ? Counter::kDroppedEmergencyLaneFull
                                                  : Counter::kDroppedOrdinaryLaneFull);
  } else if (owner != producer_) {
    to_wake_ |= uint64_t{1} << owner;
  }
}

void Steering::WakeOwners() {
  for (; to_wake_ != 0; to_wake_ &= to_wake_ - 1)
    inboxes_[std::countr_zero(to_wake_)].doorbell().Ring();
}

}  // namespace bluelight
