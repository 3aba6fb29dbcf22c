#include "dataplane/net/reassembler.h"

#include <absl/hash/hash.h>

#include <algorithm>

#include "rules/base/bytes.h"

namespace bluelight {
namespace {

// A cache line more than 64 KB, so that the buffers do not all share cache sets.
constexpr size_t kStride = 65536 + 64;
// How many slots emergencies may hold against eviction. The rest stay open to datagrams that cannot
// be classified yet, because their first fragment is still to come.
constexpr size_t kMaxProtected = Reassembler::kSlots * 3 / 4;

}  // namespace

Reassembler::Reassembler(Counters& counters, Classifier classify)
    : counters_(counters), classify_(std::move(classify)), memory_(kSlots * kStride) {
  for (size_t i = 0; i < kSlots; ++i)
    free_buffers_.push_back(reinterpret_cast<uint8_t*>(memory_.data()) + (i * kStride));
}

bool Reassembler::Add(IpPacket& packet, Time now) {
  const size_t size = packet.payload.size();
  if (size == 0 || packet.fragment_offset + size > kMaxPayload ||
      (packet.more_fragments && size % 8 != 0)) {
    counters_.Add(Counter::kDroppedBadFragment);
    return false;
  }
  const uint64_t key = absl::HashOf(packet.source.bytes, packet.destination.bytes,
                                    packet.fragment_id, packet.protocol);
  Slot* known = slots_.Find(key);
  Slot& slot = known != nullptr ? *known : Open(key, packet, now);
  switch (Store(slot, packet)) {
    case Outcome::kDuplicate:
      counters_.Add(Counter::kDroppedDuplicateFragment);
      return false;
    case Outcome::kConflict:  // RFC 5722: an overlap discards the whole datagram.
      counters_.Add(Counter::kDroppedBadFragment);
      Close(slot);
      return false;
    case Outcome::kStored:
      break;
  }
  if (slot.received.front().begin != 0 || slot.received.front().end != slot.total) return false;
  packet.payload = {slot.bytes, slot.total};
  packet.is_fragment = packet.more_fragments = false;
  packet.fragment_offset = 0;
  Close(slot);
  return true;
}

Reassembler::Outcome Reassembler::Store(Slot& slot, const IpPacket& fragment) {
  const Range range = {fragment.fragment_offset,
                       static_cast<uint32_t>(fragment.fragment_offset + fragment.payload.size())};
  auto& received = slot.received;
  if (!fragment.more_fragments) {
    if (slot.total != 0 && slot.total != range.end) return Outcome::kConflict;
    if (!received.empty() && received.back().end > range.end) return Outcome::kConflict;
  } else if (slot.total != 0 && range.end >= slot.total) {
    return Outcome::kConflict;
  }

  auto next =
      std::ranges::find_if(received, [&range](const Range& r) { return r.end > range.begin; });
  if (next != received.end() && next->begin < range.end) {
    const bool same =
        next->begin <= range.begin && range.end <= next->end &&
        std::equal(fragment.payload.begin(), fragment.payload.end(), slot.bytes + range.begin);
    return same ? Outcome::kDuplicate : Outcome::kConflict;
  }
  if (next != received.begin() && std::prev(next)->end == range.begin) {
    (--next)->end = range.end;
  } else if (received.size() < received.capacity()) {
    next = received.insert(next, range);
  } else {
    return Outcome::kConflict;
  }
  if (const auto after = std::next(next); after != received.end() && after->begin == range.end) {
    next->end = after->end;
    received.erase(after);
  }
  if (!fragment.more_fragments) slot.total = range.end;
  CopyBytes(fragment.payload, slot.bytes + range.begin);
  return Outcome::kStored;
}

Reassembler::Slot& Reassembler::Open(uint64_t key, const IpPacket& packet, Time now) {
  MakeRoom();
  Slot& slot = *slots_.Create(key, Priority::kOrdinary);
  slot.packet = packet;
  slot.bytes = free_buffers_.back();
  free_buffers_.pop_back();
  slots_.timers().Schedule(slot, now + kTimeout);
  return slot;
}

void Reassembler::MakeRoom() {
  while (free_buffers_.empty()) {
    const bool too_many = slots_.emergency_count() > kMaxProtected;
    Slot& oldest =
        slots_.OfClass(too_many ? EvictionClass::kActiveEmergency : EvictionClass::kActiveOrdinary)
            .front();
    if (too_many || !Protect(oldest)) {
      counters_.Add(Counter::kDroppedFragmentEvicted);
      Close(oldest);
    }
  }
}

bool Reassembler::Protect(Slot& slot) {
  uint8_t& count = ProtectedCount(slot.packet.source);
  if (slot.received.front().begin != 0 || count == kEmergencySlotsPerSource) return false;
  slot.packet.payload = {slot.bytes, slot.received.front().end};
  if (classify_(slot.packet) != Priority::kEmergency) return false;
  ++count;
  slots_.Promote(slot);
  slots_.timers().Schedule(slot, slot.due);
  return true;
}

uint8_t& Reassembler::ProtectedCount(const IpAddress& source) {
  return protected_by_source_[absl::HashOf(source.bytes) % protected_by_source_.size()];
}

void Reassembler::Close(Slot& slot) {
  if (slot.priority == Priority::kEmergency) --ProtectedCount(slot.packet.source);
  free_buffers_.push_back(slot.bytes);
  slots_.Destroy(slot);
}

void Reassembler::Expire(Time now) {
  size_t budget = kSlots;
  for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
    while (Slot* slot = slots_.timers().PopDue(priority, now, budget)) {
      counters_.Add(Counter::kDroppedFragmentTimeout);
      Close(*slot);
    }
  }
}

}  // namespace bluelight
