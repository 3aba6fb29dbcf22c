#include "tests/simulation/world.h"

#include <algorithm>
#include <cstring>

namespace bluelight {

bool Actor::Overlaps(const Spans& spans, Time from, Time to) {
  return std::ranges::any_of(
      spans, [&](const auto& span) { return span.first <= to && span.second >= from; });
}

bool Actor::is_dead() const { return world.now() < dead_until_; }

void Actor::Deliver(const Packet& packet) {
  if (is_dead()) return;
  if (world.now() >= stalled_until_ && backlog_.empty()) {
    Receive(packet);
  } else {
    Handle([this, packet] { Receive(packet); });
  }
}

void Actor::Handle(std::function<void()> work) {
  if (is_dead()) return;
  backlog_.push_back(std::move(work));
  if (backlog_.size() > 1) return;
  Later({}, [this] {
    for (; !backlog_.empty(); backlog_.pop_front()) backlog_.front()();
  });
}

void Actor::Stall(Duration duration) {
  stalled_until_ = std::max(stalled_until_, world.now() + duration);
  stalls_.emplace_back(world.now(), stalled_until_);
}

void Actor::Kill(Duration duration) {
  dead_until_ = std::max(dead_until_, world.now() + duration);
  if (duration != Duration()) deaths_.emplace_back(world.now(), dead_until_);
  NoteLoss();
  ++life_;
  backlog_.clear();
  Restart();
}

void Actor::NoteLoss() { losses_.emplace_back(world.now(), world.now()); }

void Actor::Later(Duration delay, std::function<void()> work) {
  RunAt(world.now() + delay, life_, std::move(work));
}

void Actor::RunAt(Time time, uint64_t life, std::function<void()> work) {
  world.At(time, [this, life, work = std::move(work)]() mutable {
    if (life != life_) return;
    if (const Time resumes = std::max(stalled_until_, dead_until_); world.now() < resumes) {
      RunAt(resumes, life, std::move(work));
    } else {
      work();
    }
  });
}

uint64_t KeyOf(const Endpoint& address) {
  uint32_t host = 0;
  std::memcpy(&host, address.address.octets().data(), sizeof host);
  return (uint64_t{host} << 16U) | address.port;
}

void World::At(Time time, std::function<void()> work) {
  events_.push({std::max(time, now_), ++order_, std::move(work)});
}

void World::RunUntil(Time end) {
  while (!events_.empty() && events_.top().time <= end) {
    now_ = events_.top().time;
    const std::function<void()> work = std::move(events_.top().work);
    events_.pop();
    work();
  }
  now_ = end;
}

bool World::Witness(const Packet& packet) {
  fingerprint =
      (fingerprint * 31) + std::hash<std::string>()(packet.bytes) + KeyOf(packet.to) + now_.count();
  return !tap || tap(packet);
}

void World::Send(Packet packet) {
  const auto actor = actors_.find(KeyOf(packet.to));
  if (!Witness(packet) || actor == actors_.end()) return;
  if (Chance(weather.loss) &&
      lost_.insert(std::hash<std::string>()(packet.bytes) + KeyOf(packet.to)).second)
    return;
  if (Chance(weather.duplication))
    At(now_ + UpTo(10 * weather.jitter), [to = actor->second, packet] { to->Deliver(packet); });
  At(now_ + Latency(), [to = actor->second, packet = std::move(packet)] { to->Deliver(packet); });
}

}  // namespace bluelight
