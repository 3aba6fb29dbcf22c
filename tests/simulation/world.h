// Virtual time, chance, and a network that loses, repeats and reorders datagrams.

#ifndef BLUELIGHT_TESTS_SIMULATION_WORLD_H_
#define BLUELIGHT_TESTS_SIMULATION_WORLD_H_

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <deque>
#include <functional>
#include <memory>
#include <queue>
#include <random>
#include <string>

#include "rules/base/endpoint.h"
#include "rules/base/time.h"

namespace bluelight {

using std::chrono_literals::operator""min;
using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

struct Packet {
  Endpoint from;
  Endpoint to;
  std::string bytes;
  Transport transport = Transport::kUdp;
};

[[nodiscard]] uint64_t KeyOf(const Endpoint& address);

class World;

// Something with an address, which can stall and die.
class Actor {
 public:
  explicit Actor(World& its_world) : world(its_world) {}
  virtual ~Actor() = default;

  // While it stalls, what comes waits. While it is dead, that is lost.
  void Deliver(const Packet& packet);
  // The same for anything else that comes. The order is kept.
  void Handle(std::function<void()> work);
  void Stall(Duration duration);
  // It comes back with nothing of what it knew.
  void Kill(Duration duration);
  // Runs it after that time, or when a stall is over, but not if the actor dies meanwhile.
  void Later(Duration delay, std::function<void()> work);

  [[nodiscard]] bool is_dead() const;
  [[nodiscard]] bool WasImpaired(Time from, Time to) const {
    return Overlaps(stalls_, from, to) || WasDead(from, to);
  }
  // A restart takes no time, and counts only for the second.
  [[nodiscard]] bool WasDead(Time from, Time to) const { return Overlaps(deaths_, from, to); }
  [[nodiscard]] bool Forgot(Time from, Time to) const { return Overlaps(losses_, from, to); }

 protected:
  virtual void Receive(const Packet& packet) = 0;
  virtual void Restart() {}
  void NoteLoss();

  World& world;

 private:
  using Spans = std::vector<std::pair<Time, Time>>;

  [[nodiscard]] static bool Overlaps(const Spans& spans, Time from, Time to);
  void RunAt(Time time, uint64_t life, std::function<void()> work);

  std::deque<std::function<void()>> backlog_;
  Spans stalls_;
  Spans deaths_;
  Spans losses_;
  Time stalled_until_{};
  Time dead_until_{};
  uint64_t life_ = 0;
};

class World {
 public:
  struct Weather {
    unsigned loss = 0;  // These two in percent.
    unsigned duplication = 0;
    Duration jitter = 1ms;
    unsigned breakage = 0;  // Of a hundred writes to a stream.
  };

  explicit World(uint64_t seed) : random_(seed) {}

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] uint64_t Below(uint64_t limit) { return random_() % limit; }
  [[nodiscard]] bool Chance(unsigned percent) { return Below(100) < percent; }
  [[nodiscard]] Duration UpTo(Duration longest) { return Duration(Below(longest.count() + 1)); }
  [[nodiscard]] Duration Latency() { return 1ms + UpTo(weather.jitter); }
  template <typename Choices>
  [[nodiscard]] const auto& OneOf(const Choices& choices) {
    return choices[Below(choices.size())];
  }

  void At(Time time, std::function<void()> work);
  void RunUntil(Time end);
  void Attach(const Endpoint& address, Actor& actor) { actors_[KeyOf(address)] = &actor; }
  void Detach(const Endpoint& address) { actors_.erase(KeyOf(address)); }
  [[nodiscard]] const Actor& ActorAt(const Endpoint& address) const {
    return *actors_.at(KeyOf(address));
  }
  // The same bytes are never lost twice, so that SIP's own repeats always suffice.
  void Send(Packet packet);
  // For all that is sent, by either transport. False if the tap loses it.
  [[nodiscard]] bool Witness(const Packet& packet);

  Weather weather;
  // Sees each packet first. False loses it.
  std::function<bool(const Packet&)> tap;
  // Hears of what happens to an address, for a trace.
  std::function<void(const Endpoint&, std::string_view)> remark = [](auto&&...) {};
  uint64_t fingerprint = 0;  // Of all that was sent, and when.

 private:
  struct Event {
    bool operator<(const Event& other) const {
      return std::tie(time, order) > std::tie(other.time, other.order);
    }

    Time time;
    uint64_t order;
    mutable std::function<void()> work;
  };

  std::mt19937_64 random_;
  Time now_ = std::chrono::hours(1);
  uint64_t order_ = 0;
  std::priority_queue<Event> events_;
  absl::flat_hash_map<uint64_t, Actor*> actors_;
  absl::flat_hash_set<uint64_t> lost_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_WORLD_H_
