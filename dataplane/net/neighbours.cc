#include "dataplane/net/neighbours.h"

#include <absl/hash/hash.h>

namespace bluelight {
namespace {

constexpr Duration kSolicitEvery = std::chrono::milliseconds(500);
constexpr uint8_t kMaxSolicitations = 6;
constexpr Duration kFreshFor = std::chrono::seconds(30);
// So that a dead PSAP's retransmissions do not take the room from calls to a live one.
constexpr size_t kMaxWaitingForOne = 128;

uint64_t KeyOf(const IpAddress& address) { return absl::HashOf(address.bytes); }

}  // namespace

Neighbours::Neighbour* Neighbours::Lookup(const IpAddress& address) const {
  Neighbour* neighbour = table_.Find(KeyOf(address));
  return neighbour != nullptr && neighbour->address == address ? neighbour : nullptr;
}

const MacAddress* Neighbours::Find(const IpAddress& address, Priority priority, Time now) {
  Neighbour* neighbour = Lookup(address);
  if (neighbour == nullptr || !neighbour->finished) return nullptr;
  if (priority > neighbour->priority) table_.Promote(*neighbour);
  if (now >= neighbour->ask_again) {
    neighbour->ask_again = now + 2 * kSolicitEvery;
    table_.SetFinished(*neighbour, true);
    owner_.Solicit(address, priority);
  }
  return &neighbour->mac;
}

Neighbours::Neighbour* Neighbours::Create(const IpAddress& address, Priority priority) {
  for (const EvictionClass eviction_class : kEvictionOrder) {
    Neighbour* victim =
        table_.available(priority) == 0 ? table_.Victim(eviction_class, priority) : nullptr;
    if (victim != nullptr) Forget(*victim);
  }
  Neighbour* neighbour = table_.Create(KeyOf(address), priority);
  if (neighbour != nullptr) neighbour->address = address;
  return neighbour;
}

Neighbours::Neighbour* Neighbours::StartResolving(const IpAddress& address, Priority priority,
                                                  Time now) {
  Neighbour* neighbour = Lookup(address);
  if (neighbour == nullptr) {
    neighbour = Create(address, priority);
    if (neighbour != nullptr) Solicit(*neighbour, now);
  } else if (!neighbour->finished && priority > neighbour->priority) {
    table_.Promote(*neighbour);
    Solicit(*neighbour, now);
  }
  return neighbour;
}

void Neighbours::Resolve(const IpAddress& address, Time now) {
  static_cast<void>(StartResolving(address, Priority::kEmergency, now));
}

void Neighbours::Hold(const IpAddress& address, const Flow& flow, std::string_view payload,
                      Priority priority, Time now) {
  Neighbour* neighbour = StartResolving(address, priority, now);
  const size_t limit = priority == Priority::kEmergency ? 2 * kMaxWaitingForOne : kMaxWaitingForOne;
  Waiting* waiting = neighbour != nullptr && neighbour->waiting.size() < limit
                         ? waiting_.Acquire(priority)
                         : nullptr;
  if (waiting == nullptr || !payloads_.Assign(waiting->payload, payload, priority)) {
    if (waiting != nullptr) Discard(*waiting);
    counters_.Add(Counter::kDroppedNeighbourQueueFull);
    return;
  }
  waiting->flow = flow;
  waiting->priority = priority;
  neighbour->waiting.push_back(*waiting);
}

void Neighbours::Solicit(Neighbour& neighbour, Time now) {
  ++neighbour.solicitations;
  table_.timers().Schedule(neighbour, now + kSolicitEvery);
  owner_.Solicit(neighbour.address, neighbour.priority);
}

void Neighbours::Learn(const IpAddress& address, const MacAddress& mac, bool create, Time now) {
  Neighbour* neighbour = Lookup(address);
  if (neighbour == nullptr && create) neighbour = Create(address, Priority::kOrdinary);
  if (neighbour == nullptr) return;
  neighbour->mac = mac;
  neighbour->ask_again = now + kFreshFor;
  neighbour->CancelTimer();
  table_.SetFinished(*neighbour, true);
  while (!neighbour->waiting.empty()) {
    Waiting& waiting = neighbour->waiting.front();
    owner_.Release(waiting.flow, mac, payloads_, waiting.payload, waiting.priority);
    Discard(waiting);
  }
}

void Neighbours::RunTimers(Time now) {
  for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
    size_t budget = 32;
    while (Neighbour* neighbour = table_.timers().PopDue(priority, now, budget)) {
      if (neighbour->solicitations < kMaxSolicitations) {
        Solicit(*neighbour, now);
      } else {
        Forget(*neighbour);
      }
    }
  }
}

void Neighbours::Forget(Neighbour& neighbour) {
  while (!neighbour.waiting.empty()) {
    counters_.Add(Counter::kDroppedNoNeighbour);
    Discard(neighbour.waiting.front());
  }
  table_.Destroy(neighbour);
}

void Neighbours::Discard(Waiting& waiting) {
  payloads_.Release(waiting.payload);
  waiting_.Release(waiting);
}

}  // namespace bluelight
