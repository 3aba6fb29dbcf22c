#include "dataplane/queues/lanes.h"

#include <algorithm>
#include <bit>

#include "rules/base/bytes.h"

namespace bluelight {
namespace {

// Some thousands of messages for a lane: a few milliseconds of work.
constexpr size_t kLaneBytes = size_t{4} << 20U;

constexpr Duration kRefusalInterval = std::chrono::milliseconds(1);

size_t RingBytes(Lane lane, size_t producers) {
  const size_t largest = lane == Lane::kEmergency ? kMaxStreamMessageSize : kMaxDatagramSize + 1;
  return std::max(kLaneBytes / std::bit_ceil(producers), 4 * largest);
}

}  // namespace

Inbox::Inbox(size_t workers) {
  for (size_t lane = 0; lane < kLaneCount; ++lane) {
    const auto add = [&](size_t bytes) {
      rings_[lane].push_back(std::make_unique<ByteRing>(bytes));
    };
    for (size_t i = 0; i < workers; ++i) add(RingBytes(static_cast<Lane>(lane), workers));
    add(kLaneBytes / 2);
    // The control thread's replies are always urgent, so it has a ring in this lane only.
    if (static_cast<Lane>(lane) == Lane::kEmergency) add(kLaneBytes / 2);
    producers_[lane] = rings_[lane].size();
  }
}

bool Inbox::empty() {
  return !task_slot_.is_waiting() &&
         std::ranges::all_of(
             std::array{Lane::kEmergency, Lane::kContinuing, Lane::kNew, Lane::kExcess},
             [this](Lane lane) { return NextFilled(lane) == nullptr; });
}

size_t Inbox::BytesWaiting(Lane lane) const {
  size_t bytes = 0;
  for (const auto& ring : rings_[static_cast<size_t>(lane)]) bytes += ring->bytes_waiting();
  return bytes;
}

bool Steering::Push(Lane lane, size_t owner, const Flow& flow, std::string_view bytes,
                    std::string_view tail, Content content, Time now) {
  ByteRing& ring = inboxes_[owner].ring(lane, producer_);
  char* room = ring.Reserve(flow, bytes.size() + tail.size(), content, now);
  if (room == nullptr) return false;
  CopyBytes(tail, CopyBytes(bytes, room));
  ring.Commit();
  if (owner != producer_) to_wake_ |= uint64_t{1} << owner;
  return true;
}

void Steering::Steer(const Triage& triage, bool complete, const Flow& flow, std::string_view bytes,
                     Time now) {
  // An emergency's triage has a view into the message, which would not survive the copy.
  const bool carries = complete && !triage.emergency;
  const size_t owner = OwnerOf(triage);
  if (Push(triage.lane, owner, flow, bytes, carries ? BytesOf(triage) : "",
           carries ? Content::kTriaged : Content::kMessage, now))
    return;
  if (triage.lane == Lane::kNew && MayRefuse(now)) {
    next_refusal_ = now + kRefusalInterval;
    if (Push(Lane::kContinuing, owner, flow, bytes, {}, Content::kShed, now)) return;
  }
  CountLoss(triage.lane);
}

void Steering::Enqueue(const Triage& triage, const Flow& flow, std::string_view bytes,
                       Content content) {
  if (!Push(triage.lane, OwnerOf(triage), flow, bytes, {}, content, {})) CountLoss(triage.lane);
}

void Steering::CountLoss(Lane lane) {
  constexpr std::array kLosses = {
      Counter::kDroppedEmergencyLaneFull, Counter::kDroppedOrdinaryLaneFull,
      Counter::kDroppedOrdinaryLaneFull, Counter::kDroppedExcessLaneFull};
  counters_.Add(kLosses[static_cast<size_t>(lane)]);
}

void Steering::WakeOwners() {
  for (; to_wake_ != 0; to_wake_ &= to_wake_ - 1)
    inboxes_[std::countr_zero(to_wake_)].wakeup().Notify();
}

}  // namespace bluelight
