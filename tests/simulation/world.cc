#include "tests/simulation/world.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace bluelight {

bool Actor::Overlaps(const Spans& spans, Time from, Time to) {
  return std::ranges::any_of(
      spans, [&](const auto& span) { return span.first <= to && span.second >= from; });
}

void Actor::Deliver(const Packet& packet) {
  if (world.now() < dead_until_) return;
  if (world.now() >= stalled_until_) {
    Receive(packet);
  } else {
    Later({}, [this, packet] { Receive(packet); });
  }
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

uint64_t World::KeyOf(const Endpoint& address) {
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

void World::Send(Packet packet) {
  const uint64_t hash = std::hash<std::string>()(packet.bytes) + KeyOf(packet.to);
  fingerprint = (fingerprint * 31) + hash + now_.count();
  const auto actor = actors_.find(KeyOf(packet.to));
  if (actor == actors_.end())
    throw std::runtime_error("nobody is at " + packet.to.ToString() + " for\n" + packet.bytes);
  if ((tap && !tap(packet)) || (Chance(weather.loss) && lost_.insert(hash).second)) return;
  if (Chance(weather.duplication))
    At(now_ + UpTo(10 * weather.jitter), [to = actor->second, packet] { to->Deliver(packet); });
  At(now_ + 1ms + UpTo(weather.jitter),
     [to = actor->second, packet = std::move(packet)] { to->Deliver(packet); });
}

}  // namespace bluelight
